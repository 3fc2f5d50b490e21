# The measures that targets.csv calibrates to, those that checks.csv only compares, and the report.

constants: observed.csv

lookups:
  observed_trips: table_1.csv
  observed_transit: {file: table_2.csv, keys: [submode, {across: purpose}]}
  mode_group: {file: ../traffic/modes.csv, keys: trip_mode, value: group}

steps:
  - name: vehicle_shares
    kind: aggregate
    from: households
    segments: {cars_at_home: [0, 1, 2, 3]}
    by: {vehicles_available: cars_at_home}
    weight: weight
    sum: {households: vehicles == cars_at_home}
    mean: {share: vehicles == cars_at_home}
    into: vehicle_shares

  - name: day_summary
    kind: aggregate
    from: persons
    where: age >= 5
    by: person_type
    weight: weight
    sum: {persons: 1}
    mean: {stay_home: pattern == "home", tours_each: tours_made}
    into: days_by_person_type

  - name: time_shares
    kind: aggregate
    from: tours
    segments: time
    where: tour_type == "primary"
    by: {tour_purpose: purpose, periods: '"{time}"'}
    weight: weight
    mean: {share: 'tours.time == "{time}"', usual_share: 'usual_time("{time}", purpose)'}
    into: time_shares

  - name: tour_lengths
    kind: aggregate
    from: tours
    by: purpose
    weight: weight
    sum: {tours: 1}
    mean: {miles: "free_flow.distance[origin, destination]", in_city: dest.in_city, stops: stops}
    into: tours_by_purpose

  - name: tour_shares
    kind: aggregate
    from: tours
    by: purpose
    weight: weight
    mean:
      driver: mode == "driver"
      passenger: mode == "passenger"
      walk: mode == "walk"
      bike: mode == "bike"
      walk_transit: mode == "walk_transit"
      drive_transit: mode == "drive_transit"
    into: tour_mode_shares

  - name: mode_trips
    kind: aggregate
    from: trips
    by:
      tour_purpose: purpose
      main_mode: '"transit" if tour_mode in ("walk_transit", "drive_transit") else tour_mode'
      group: mode_group(mode)
    sum: {made: weight}
    into: mode_trips

  - name: trip_shares
    kind: aggregate
    from: mode_trips
    segments: {kind: [drive_alone, shared_2, shared_3, walk, bike, local, muni, premium, bart]}
    by: {trip_mode: kind}
    weight: made
    sum: {trips: group == kind}
    mean: {share: group == kind, observed_share: observed_trips(kind) / observed_trips("all")}
    into: trip_mode_shares

  - name: submode_shares
    kind: aggregate
    from: mode_trips
    segments: {kind: [muni, premium, bart]}
    where: group in ("local", "muni", "premium", "bart")
    by: {purpose: tour_purpose, submode: kind}
    weight: made
    mean:
      share: group == kind
      observed_share: observed_transit(kind, tour_purpose) / observed_transit("all", tour_purpose)
    into: submode_shares

  - name: visitor_totals
    kind: aggregate
    from: pairs
    segments: period
    by: {time_of_day: period}
    sum:
      car: tourists.car[period]
      transit: tourists.transit[period]
      walk: tourists.walk[period]
      made: tourists.car[period] + tourists.transit[period] + tourists.walk[period]
    into: visitor_trips

  - name: operator_boardings
    kind: aggregate
    from: routes
    by: operator
    sum: boardings
    into: boardings_by_operator

checks: checks.csv

report:
  - table: population_fit
    title: The synthetic population against its controls
    description: The miss is over the city. RMSE and the largest miss are by zone, in the control's own units.
    percent: miss
  - {table: vehicle_shares, title: Vehicles available, description: 3 stands for three or more., percent: share}
  - {table: days_by_person_type, title: Days of persons aged 5 and over, percent: stay_home}
  - {table: tours_by_purpose, description: Miles are one way to the primary destination., percent: in_city}
  - {table: tour_mode_shares, percent: [driver, passenger, walk*, bike, drive_transit]}
  - {table: trip_mode_shares, description: The observed shares are Table 1's., percent: [share, observed_share]}
  - table: submode_shares
    title: Transit submodes
    description: As shares of each purpose's transit trips. The observed ones are Table 2's.
    percent: [share, observed_share]
  - {table: visitor_trips, title: "Visitors' trips"}
  - {table: boardings_by_operator, title: Daily boardings by operator}
