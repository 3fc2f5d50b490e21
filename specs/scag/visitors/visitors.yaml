# Cars through the gateways (chapter 16) and to the airports, from their counts.

constants: constants.csv

lookups:
  airport_cars: {file: airports.csv, default: 0}
  visitor_time_share: {file: time_of_day.csv, keys: [period, {across: market}]}
  visitor_occupancy: {file: occupancy.csv, keys: [occupancy, {across: market}]}

steps:
  - name: visitor_trip_ends
    kind: compute
    table: zones
    expressions: trip_ends.csv

  - name: visitor_trips
    kind: gravity
    segments:
      market:
        external: {cars: cordon_cars * (1 - through_cars), size: population + jobs}
        airport: {cars: airport_trips, size: air_travel}
    productions: "{market.cars}"
    attractions: "{market.size}"
    friction: exp({market}_per_minute * free_flow.time)
    constraint: productions
    into: outbound.{market}

  - name: through_traffic
    kind: gravity
    productions: cordon_cars * through_cars / 2
    attractions: cordon_cars * through_cars / 2
    friction: free_flow.distance > least_through_miles and orig != dest
    into: outbound.through

  - name: visitor_periods
    kind: compute
    description: Half go each way
    matrices: visitors
    segments:
      - occupancy
      - period
      - market:
          external: {like: external}
          through: {like: external}
          airport: {like: airport}
    add_segments: true
    values:
      "{occupancy}__{period}": >-
        visitor_time_share(period, market.like) * visitor_occupancy(occupancy, market.like)
        * (outbound.{market} + outbound.{market}[dest, orig]) / 2
    release: outbound
