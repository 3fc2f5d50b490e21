# Workers and autos per household (section 5.2): 4 incomes x 3 workers x 3 autos in each zone.

constants:
  reach_minutes:
    value: 30
    status: assumed
    source: Section 5.2.2 counts the jobs within a unit of time, and does not say which
  highest_transit_access: {value: 1.8, status: published, source: "Section 5.2.2: the highest value in 2000"}

steps:
  - name: transit_reach
    kind: compute
    description: By how many submodes each zone is within reach in the peak
    matrices: reach
    segments: {path: [local_bus, express_bus, light_rail, bart, commuter_rail]}
    add_segments: true
    values:
      submodes: >-
        0 < {path}.in_vehicle__peak + {path}.first_wait__peak + {path}.transfer_wait__peak
        + {path}.walk__peak <= reach_minutes

  - name: accessibility
    kind: aggregate
    description: Jobs within reach by transit and by car (section 5.2.2)
    from: pairs
    by: orig
    sum:
      jobs_by_transit: dest.TOTEMP * (reach.submodes > 0)
      jobs_by_car: dest.TOTEMP * (orig.TERMINAL + drive_alone.time__am + dest.TERMINAL <= reach_minutes)
    into: zones

  - name: workers_autos
    kind: choice
    description: Shares of each zone's households by workers and autos
    choosers: zones
    segments: quartile
    utilities: utilities.csv
    coefficients: [coefficients.csv, final_constants.csv]
    nests: nests.yaml
    keep: probabilities

  - name: household_segments
    kind: compute
    description: Households in 36 segments
    table: zones
    segments: [quartile, workers, autos]
    values:
      households_{quartile}_{workers}_{autos}: "{quartile.column} * workers_autos_{quartile}_p_{workers}{autos}"
