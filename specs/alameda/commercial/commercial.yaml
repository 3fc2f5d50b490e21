# Trucks, trips through the gateways, and air passengers. Congestion does not move them.

constants: constants.csv

segments:
  truck: trucks.csv

lookups:
  truck_rate: {file: truck_rates.csv, keys: [kind, field, {across: truck}], default: 0}
  time_share: {file: time_shares.csv, keys: [market, {across: period}]}
  visitor_cars: {file: visitor_cars.csv, keys: [market, {across: occupancy}]}
  airport_share: {file: airports.csv, default: 0}
  air_passengers: {file: air_passengers.csv, keys: [{interpolate: year, extend: true}]}

steps:
  - name: impedance
    kind: compute
    description: Free-flow minutes, with half the bridge tolls of a round trip
    matrices: free_flow
    values:
      impedance: free_flow.time + (free_flow.toll + free_flow.toll[dest, orig]) / 2 / route_cents_per_minute

  - name: truck_trip_ends
    kind: compute
    table: zones
    segments: [truck, {field: [TOTHH, TOTEMP, RETEMPN, FPSEMPN, HEREMPN, AGREMPN, MWTEMPN, OTHEMPN]}]
    add_segments: true
    values:
      productions_{truck}: >-
        truck.factor * {field} * (truck_rate("linked", field, truck) + truck_rate("from_garage", field, truck))
      attractions_{truck}: >-
        truck.factor * {field} * (truck_rate("linked", field, truck) + truck_rate("to_garage", field, truck))

  - name: internal_trucks
    kind: gravity
    description: Four classes
    segments: truck
    productions: productions_{truck}
    attractions: total(productions_{truck}) * attractions_{truck} / total(attractions_{truck})
    friction: exp(truck.per_minute * free_flow.impedance)
    tolerance: 0.001
    iterations: 3000
    into: trucks.internal_{truck}

  - name: visitor_trip_ends
    kind: compute
    table: zones
    expressions: trip_ends.csv

  - name: gateway_truck_ends
    kind: compute
    table: zones
    segments: truck
    add_segments: true
    values:
      gateway_trucks: gateway_vehicles * truck.gateway_share

  - name: gateway_trips
    kind: gravity
    description: Vehicles from each gateway, to jobs if they commute and to homes and jobs if not
    segments:
      kind:
        commute: {share: COMM_SHARE, size: TOTEMP}
        other: {share: 1 - COMM_SHARE, size: TOTEMP + TOTHH}
    productions: (gateway_vehicles - gateway_trucks) * ({kind.share})
    attractions: "{kind.size}"
    friction: exp(gateway_per_minute * free_flow.impedance)
    constraint: productions
    into: gateway

  - name: external_trucks
    kind: gravity
    segments: {truck: [small, medium, large]}
    productions: gateway_vehicles * truck.gateway_share
    attractions: attractions_{truck}
    friction: exp(gateway_per_minute * free_flow.impedance)
    constraint: productions
    into: trucks.external_{truck}

  - name: air_trips
    kind: gravity
    description: Passengers from each airport
    productions: air_passengers
    attractions: air_travel
    friction: exp(air_per_minute * free_flow.impedance)
    constraint: productions
    into: air.passengers

  - name: airport_transit_skim
    kind: transit
    service: service
    segments: {path: {air: {access: walk, submodes: "", must_use: ""}}}
    period: md
    paths: ../transit/path_rules.yaml
    skims: cost
    into: air

  - name: air_modes
    kind: compute
    matrices: air
    values:
      transit: air.passengers * air_transit_share * (air.cost < air_longest_path)
      by_car: air.passengers - air.transit

  # These matrices run from production to attraction, and half of their trips go each way.
  - name: truck_periods
    kind: compute
    matrices: trucks
    segments: [truck, period]
    values:
      "{truck}": trucks.internal_{truck} + (trucks.external_{truck} if has(trucks.external_{truck}) else 0)
      "{truck}__{period}": time_share(truck, period) * (trucks.{truck} + trucks.{truck}[dest, orig]) / 2

  - name: visitor_periods
    kind: compute
    matrices: visitors
    segments:
      - occupancy
      - period
      - market:
          commute: {trips: gateway.commute}
          other: {trips: gateway.other}
          air: {trips: air.by_car}
    add_segments: true
    values:
      "{occupancy}__{period}": >-
        time_share(market, period) * visitor_cars(market, occupancy)
        * ({market.trips} + {market.trips}[dest, orig]) / 2
