# Home-based work trips: generation, distribution (section 5.3) and mode choice (section 5.4).

constants: constants.csv

lookups:
  friction_power: {file: friction.csv, keys: quartile, value: power}
  friction_per_mile: {file: friction.csv, keys: quartile, value: per_mile}

segments:
  work_mode: observed_modes.csv

steps:
  - name: work_segments
    kind: compute
    table: zones
    segments: [quartile, autos]
    expressions: generation.csv

  - name: work_totals
    kind: aggregate
    from: zones
    segments: [quartile, autos]
    by: ZONE
    sum:
      modelled_workers: workers_{quartile}_{autos}
      workers_{quartile}: workers_{quartile}_{autos}
    into: zones

  - name: work_generation
    kind: compute
    description: Each zone's employed residents make the trips, in the modelled mix of incomes
    table: zones
    segments: quartile
    values:
      work_productions_{quartile}: work_trips_per_worker * EMPRES * workers_{quartile} / modelled_workers if TOTHH > 0 else 0

  - name: work_distribution
    kind: gravity
    segments: quartile
    productions: work_productions_{quartile}
    attractions: total(work_productions_{quartile}) * TOTEMP / total(TOTEMP)
    friction: drive_alone.distance ** friction_power(quartile) * exp(friction_per_mile(quartile) * drive_alone.distance)
    into: work_pa

  - name: work_mode_choice
    kind: split
    description: Nested mode choice over 4 incomes x 3 levels of car ownership
    segments: [quartile, autos]
    trips: work_pa.{quartile} * orig.workers_{quartile}_{autos} / orig.workers_{quartile} if work_pa.{quartile} > 0 else 0
    utilities: utilities.csv
    coefficients: [coefficients.csv, "final_constants_{quartile}.csv"]
    nests: nests.yaml
    into: work

  - name: work_lengths
    kind: aggregate
    from: pairs
    segments: quartile
    by: {income_quartile: quartile}
    weight: work_pa.{quartile}
    sum: {trips: 1}
    mean: {mean_miles: drive_alone.distance, mean_minutes: drive_alone.time, within_zone: orig == dest}
    into: work_trip_lengths

  - name: work_modes
    kind: aggregate
    from: pairs
    segments: work_mode
    by: {mode: work_mode}
    sum: {trips: "work.{work_mode}"}
    max: {observed_trips_2000: work_mode.observed}
    into: work_trips_by_mode

  - name: work_shares
    kind: compute
    table: work_trips_by_mode
    values:
      share: trips / total(trips)
      observed_share_2000: observed_trips_2000 / total(observed_trips_2000)

report:
  - {table: work_trip_lengths, title: Work trips by income, percent: within_zone}
  - table: work_trips_by_mode
    title: Work trips by mode
    description: The observed shares are Table 5.13's.
    columns: [mode, trips, share, observed_share_2000]
    percent: [share, observed_share_2000]
