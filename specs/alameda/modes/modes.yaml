# The seven mode choice models (sections 5.4 and 5.5). Each folder has one printed table.
# Every result is by mode and part of the day, from production to attraction: work.bart__peak.

constants: constants.csv

lookups:
  daypart_share: {file: daypart_shares.csv, keys: [purpose, {across: daypart}]}

steps:
  - name: mean_tolls
    kind: compute
    description: Bridges charge one way, so a trip bears half the toll of its round trip
    matrices: tolls
    segments: [occupancy, daypart]
    values:
      "{occupancy}__{daypart}": >-
        ({occupancy}.toll[daypart.period] + {occupancy}.toll[dest, orig, daypart.period]) / 2

  - name: work_modes
    kind: split
    description: Table 5.12, over 4 incomes x 3 levels of car ownership
    segments: [quartile, autos, daypart]
    trips: >-
      pa.work_{quartile} * daypart_share("work", daypart)
      * orig.workers_{quartile}_{autos} / orig.workers_{quartile} if pa.work_{quartile} > 0 else 0
    utilities: [work/utilities.csv, availability.csv, drive_availability.csv]
    coefficients: [work/coefficients.csv, "work/final_constants_{quartile}.csv"]
    nests: work/nests.yaml
    into: work
    matrix: "{alternative}__{daypart}"

  - name: shop_modes
    kind: split
    description: Table 5.16, over 3 levels of car ownership
    segments: [{purpose: [shop]}, autos, daypart]
    <<: &by_autos
      trips: >-
        pa.{purpose} * daypart_share(purpose, daypart)
        * orig.{purpose}_makers_{autos} / orig.{purpose}_makers if pa.{purpose} > 0 else 0
      utilities: ["{purpose}/utilities.csv", availability.csv, drive_availability.csv]
      <<: &files
        coefficients: ["{purpose}/coefficients.csv", "{purpose}/final_constants.csv"]
        nests: "{purpose}/nests.yaml"
        into: "{purpose}"
        matrix: "{alternative}__{daypart}"

  - name: social_modes
    kind: split
    description: Table 5.17, over 3 levels of car ownership
    segments: [{purpose: [social]}, autos, daypart]
    <<: *by_autos

  - name: non_home_modes
    kind: split
    description: Table 5.18
    segments: [{purpose: [non_home]}, daypart]
    <<: &one_market
      trips: pa.{purpose} * daypart_share(purpose, daypart)
      utilities: ["{purpose}/utilities.csv", availability.csv]
      <<: *files

  # The school models know only the peak.
  - name: grade_school_modes
    kind: split
    description: Table 5.19
    segments: [{purpose: [grade_school]}, {daypart: [peak]}]
    <<: *one_market

  - name: high_school_modes
    kind: split
    description: Table 5.20
    segments: [{purpose: [high_school]}, {daypart: [peak]}]
    <<: *one_market

  - name: college_modes
    kind: split
    description: Table 5.21
    segments: [{purpose: [college]}, {daypart: [peak]}]
    <<: *one_market
