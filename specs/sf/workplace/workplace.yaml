# Workplace location (summary, sections 4 and 5).

steps:
  - name: workplace
    kind: location
    description: Each worker's workplace, from a stratified sample of 40 zones
    choosers: persons
    where: person_type == "worker"
    result: work_zone
    # By area type inside the city, and by travel time outside it.
    sample:
      stratum: >-
        ("downtown" if dest.AREATYPE <= 1 else "city") if dest.in_city
        else "near" if drive_alone.time__am <= 35 else "far"
      strata: {downtown: 16, city: 14, near: 6, far: 4}
      weights:
        home_zone: dest.TOTEMP * exp(-0.03 * drive_alone.time__am)
    # A tour from the AM peak to the PM peak with no stops. Cars are chosen later, so each worker has one.
    logsums:
      mode_logsum:
        step: tour_mode
        segment: work
        with:
          person: persons
          purpose: '"work"'
          origin: home_zone
          destination: dest
          time_out: '"am"'
          time_back: '"pm"'
          stops: 0
          vehicles: max(household.num_workers, 1)
    utilities: utilities.csv
    coefficients: constants.csv

  - name: commutes
    kind: compute
    description: Minutes to work in the AM peak
    table: persons
    segments: {way: [car, transit]}
    values:
      commute_by_{way}: 0 if blank(work_zone) else min(minutes.{way}__am[home_zone, work_zone], 120)
