# Where the data has no trip tables, the Alameda model stands in for MTC's. It runs for the whole
# region, and then the city's residents are taken out.

adjustments: ../../alameda/adjustments.csv

constants:
  passes: {value: 2, status: assumed, source: "One on empty roads, and one on congested ones"}
  commuter_share:
    value: 0.35
    description: Of the trips that start in the city and have no end at home, those by non-residents
    status: assumed
    source: Nearly half of those who work in the city live outside it

steps:
  - name: demand
    kind: loop
    when: not has(nonresident_file)
    iterations: passes
    average: cars.*
    steps:
      - include: ../../alameda/roads/skims.yaml
      - include: ../../alameda/transit/skims.yaml
      - include: ../../alameda/households/households.yaml
      - include: ../../alameda/generation/generation.yaml
      - include: ../../alameda/distribution/distribution.yaml
      - include: ../../alameda/modes/modes.yaml
        override:
          lookups: {daypart_share: daypart_shares.csv}
      - include: ../../alameda/transit/drive_access.yaml
      - include: ../../alameda/traffic/cars.yaml
        override:
          lookups: {outbound: time_of_day.csv, inbound: time_of_day.csv}
          constants:
            assignment_gap: {value: 0.01, status: assumed, source: Only its link times are used}
      - include: ../../alameda/traffic/toll_choice.yaml
      - include: ../../alameda/traffic/assignment.yaml

  - name: outside_shares
    kind: compute
    when: not has(nonresident_file)
    table: zones
    segments: purpose
    values:
      outside_{purpose}: 1 if not in_city else commuter_share if purpose == "non_home" else 0

  - name: outside_cars
    kind: compute
    when: not has(nonresident_file)
    matrices: outsiders
    segments: [car_trip, period]
    add_segments: true
    values:
      "{car_trip.occupancy}__{period}": >-
        car_trip.cars * (
          outbound(car_trip.purpose, period) * orig.outside_{car_trip.purpose}
          * {car_trip.purpose}.{car_trip.mode}[period.daypart]
          + inbound(car_trip.purpose, period) * dest.outside_{car_trip.purpose}
          * {car_trip.purpose}.{car_trip.mode}[dest, orig, period.daypart]
        ) if has({car_trip.purpose}.{car_trip.mode}__{period.daypart}) else 0

  - name: outside_riders
    kind: compute
    description: Trips to grade school go by school bus
    when: not has(nonresident_file)
    matrices: outsiders
    segments:
      - purpose: [work, shop, social, non_home, high_school, college]
      - ride:
          local_bus: &walking {out: walk_transit, back: walk_transit}
          express_bus: *walking
          light_rail: *walking
          bart: *walking
          commuter_rail: *walking
          park_and_ride: &driving {out: drive_transit, back: transit_drive}
          kiss_and_ride: *driving
      - period
      - leg:
          out: {way: "{ride.out}", share: outbound, home: orig, away: dest}
          back: {way: "{ride.back}", share: inbound, home: dest, away: orig}
    add_segments: true
    values:
      "{leg.way}__{period}": >-
        {leg.share}(purpose, period) * {leg.home}.outside_{purpose}
        * {purpose}.{ride}[{leg.home}, {leg.away}, period.daypart]
        if has({purpose}.{ride}__{period.daypart}) else 0

checks: checks.csv
