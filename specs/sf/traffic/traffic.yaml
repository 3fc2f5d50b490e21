# Trip tables, and their assignment in five periods.

constants: ../../alameda/traffic/constants.csv

segments:
  trip_mode: modes.csv

steps:
  - name: trip_tables
    kind: aggregate
    description: Residents' trips, weighted up
    from: trips
    segments: [trip_mode, period]
    where: mode == trip_mode and period_number == period.number
    origin: origin
    destination: destination
    sum: {"{trip_mode}__{period}": weight}
    into: residents

  - name: all_cars
    kind: compute
    description: Residents, non-residents, tourists, and cars from the gateways and airports
    matrices: cars
    segments: [{trip_mode: [drive_alone, shared_2, shared_3]}, period]
    values:
      "{trip_mode}__{period}": >-
        residents.{trip_mode}[period] / {trip_mode.people} + nonresidents.{trip_mode}[period]
        + visitors.{trip_mode}[period] + (trip_mode == "shared_2") * tourists.car[period] / party_size

  - include: ../../alameda/traffic/toll_choice.yaml
    override:
      steps:
        toll_choice: {release: "*_toll"}

  - name: transit_assignment
    kind: transit
    description: Residents on their own submodes' paths, and all others on any submode
    service: service
    segments: [period, ride]
    period: "{period}"
    road_time: skimmed_time_{period}
    paths: ../skims/path_rules.yaml
    trips: >-
      residents.{ride}[period] if has(residents.{ride})
      else nonresidents.{ride}[period] + (ride == "walk_transit") * (
        tourists.transit[period] + time_share("air", period) * (air.transit + air.transit[dest, orig]) / 2)
    suffix: "{period}"
    drive_legs: drive_legs
    # Non-residents chose transit on other skims, and some have no service at their hour.
    unreachable: count

  - include: ../../alameda/traffic/assignment.yaml
    override:
      steps:
        traffic:
          classes:
            park_and_ride:
              trips: (drive_legs.period == "{period}") * drive_legs.trips / people_per_lot_car
              return_trips: 0
