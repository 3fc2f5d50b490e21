# The primary destination of each tour from home (summary, section 4). Work is at the workplace.

steps:
  - name: tour_ends
    kind: compute
    table: tours
    values:
      origin: int(person.work_zone) if purpose == "subtour" else person.home_zone
      destination: int(person.work_zone) if purpose == "work" else origin
      market: >-
        purpose if purpose != "school"
        else "grade_school" if person.age < 14 else "high_school" if person.age < 19 else "college"

  - name: tour_destination
    kind: location
    description: From a stratified sample of 40 zones, with the tour's own mode choice logsum
    choosers: tours
    where: purpose in ("school", "other")
    segments:
      market:
        grade_school: {purpose: school}
        high_school: {purpose: school}
        college: {purpose: school}
        other: {purpose: other}
    segment_by: market
    result: destination
    sample:
      stratum: >-
        "nearest" if free_flow.time <= 5 else "near" if free_flow.time <= 10
        else "far" if free_flow.time <= 20 else "farthest"
      strata: {nearest: 14, near: 12, far: 10, farthest: 4}
      weights:
        origin: dest.size_{market} / (1 + free_flow.time) ** 3
    logsums:
      mode_logsum: {step: tour_mode, segment: "{market.purpose}", with: {destination: dest}}
    utilities: tour_utilities.csv
    coefficients: constants.csv
