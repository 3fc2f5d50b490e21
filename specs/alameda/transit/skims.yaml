steps:
  - name: transit_skims
    kind: transit
    description: Five submodes by walk access and two kinds of drive access, peak and off-peak
    service: service
    segments: [daypart, path]
    period: "{daypart.period}"
    road_time: skimmed_time_{daypart.period}
    paths: path_rules.yaml
    skims:
      in_vehicle__{daypart}: in_vehicle
      first_wait__{daypart}: first_wait
      transfer_wait__{daypart}: transfer_wait
      walk__{daypart}: walk
      drive_time__{daypart}: drive_time
      drive_distance__{daypart}: drive_distance
      fare__{daypart}: fare
      boardings__{daypart}: boardings
    into: "{path}"
