# Transit service (section 3.2.2), and the seven sets of paths of section 5.4.

constants: constants.csv

tables:
  lots: park_and_ride.csv

lookups:
  submode: submodes.csv

segments:
  path: paths.csv

transit:
  service:
    feeds: gtfs/*.zip
    periods: {am: [6, 10], md: [10, 15], pm: [15, 19], ev: [19, 6]}
    submode: submode(route_desc)
    submodes: [local_bus, express_bus, light_rail, ferry, bart, commuter_rail]
    fare_factor: fare_factor
    headway_factor: headway_factor
    walk:
      radius: 0 if is_gateway else clip(sqrt(TOTACRE / 640), least_walk_radius, most_walk_radius)
      # Few people start from the very middle of a zone.
      least_miles: min(walk_within_zone * sqrt((RESACRE + CIACRE) / 640), least_walk_radius)
      nearest: 2
      most_miles: farthest_stop
      speed: walk_speed
    roads:
      network: roads
      time: free_time
      allowed: use in (1, 4) and not is_express_lane
      stopping: is_street and not is_connector
      stops_are_nodes: true
    lots:
      park_and_ride: {table: lots, radius: lot_radius, most_minutes: longest_drive_to_park}
      kiss_and_ride: {table: lots, radius: lot_radius, most_minutes: longest_drive_to_drop_off}

steps:
  - name: buses
    kind: transit
    description: Buses on each road link, which take up its capacity
    service: service
    segments: period
    period: "{period}"
    buses: buses_{period}
