# Trip generation. The document prints no equations, so these are scaled to its totals (Table 7.2).

constants: rates.csv

lookups:
  mobility: {file: mobility.csv, keys: [purpose, workers, {across: autos}]}
  job_mix: {file: job_mix.csv, keys: [sector, {across: quartile}]}
  # Calibration scales each county's attractions. K-factors cannot, as attractions are met exactly.
  county_pull: {file: county_pull.csv, keys: [purpose, {across: county}], default: 1}

steps:
  - name: trip_makers
    kind: compute
    description: Sums over each zone's 36 segments of households
    table: zones
    segments: [quartile, workers, autos]
    add_segments: true
    expressions: trip_makers.csv

  - name: travellers
    kind: compute
    description: The mean household of each market, for mode choice
    table: zones
    segments: [quartile, autos]
    expressions: travellers.csv

  - name: work_trip_ends
    kind: compute
    table: zones
    segments: quartile
    expressions: work.csv

  - name: other_trip_ends
    kind: compute
    table: zones
    expressions: other_purposes.csv
