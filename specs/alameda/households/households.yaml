# Workers and autos per household (section 5.2): 4 incomes x 3 workers x 3 autos in each zone.

lookups:
  transit_access_by_area: transit_access.csv

steps:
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

  - name: household_summary
    kind: aggregate
    from: zones
    segments: [quartile, workers, autos]
    by: {county: COUNTY_NAME}
    weight: households_{quartile}_{workers}_{autos}
    sum: {households: 1}
    mean:
      no_workers: workers == "w0"
      one_worker: workers == "w1"
      two_or_more_workers: workers == "w2"
      no_autos: autos == "a0"
      one_auto: autos == "a1"
      two_or_more_autos: autos == "a2"
    into: households_by_county

report:
  - table: households_by_county
    title: Households by workers and autos
    percent: [no_*, one_*, two_*]
