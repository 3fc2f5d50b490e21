# From person trips to cars by period (Appendix A).

constants: constants.csv

segments:
  car_trip: occupancy.csv

lookups:
  outbound: {file: time_of_day.csv, keys: [purpose, period], value: outbound}
  inbound: {file: time_of_day.csv, keys: [purpose, period], value: inbound}

steps:
  - name: time_of_day
    kind: compute
    description: Residents' cars from origin to destination
    matrices: residents
    segments: [car_trip, period]
    add_segments: true
    values:
      "{car_trip.occupancy}__{period}": >-
        car_trip.cars * (
          outbound(car_trip.purpose, period) * {car_trip.purpose}.{car_trip.mode}[period.daypart]
          + inbound(car_trip.purpose, period) * {car_trip.purpose}.{car_trip.mode}[dest, orig, period.daypart]
        ) if has({car_trip.purpose}.{car_trip.mode}__{period.daypart}) else 0

  - name: all_cars
    kind: compute
    description: With cars from the gateways and airports. Feedback averages these
    matrices: cars
    segments: [occupancy, period]
    values:
      "{occupancy}__{period}": residents.{occupancy}[period] + visitors.{occupancy}[period]
