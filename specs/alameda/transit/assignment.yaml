steps:
  - name: walk_access
    kind: transit
    description: The five submodes, peak and off-peak, from production to attraction
    service: service
    segments: [daypart, {path: [local_bus, express_bus, light_rail, bart, commuter_rail]}]
    period: "{daypart.period}"
    road_time: skimmed_time_{daypart.period}
    paths: path_rules.yaml
    trips: riders.{path}[daypart]
    suffix: "{path}_{daypart}"

  - name: airport_transit
    kind: transit
    description: Air passengers, on any submode
    service: service
    segments: {path: {air: {access: walk, submodes: "", must_use: ""}}}
    period: md
    road_time: skimmed_time_md
    paths: path_rules.yaml
    trips: air.transit
    suffix: air

  - name: daily_boardings
    kind: compute
    table: "{place}"
    segments: [{place: [routes, stops]}, path, daypart]
    add_segments: true
    values:
      boardings_of_residents: boardings_{path}_{daypart}

  - name: all_boardings
    kind: compute
    table: "{place}"
    segments: {place: [routes, stops]}
    values:
      boardings: boardings_of_residents + boardings_air
