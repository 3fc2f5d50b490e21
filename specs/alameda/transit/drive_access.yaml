steps:
  - name: transit_trips
    kind: compute
    description: Trips of all purposes on each set of paths. Those to grade school go by school bus
    matrices: riders
    segments: [{purpose: [work, shop, social, non_home, high_school, college]}, path, daypart]
    add_segments: true
    values:
      "{path}__{daypart}": "{purpose}.{path}[daypart] if has({purpose}.{path}__{daypart}) else 0"

  - name: drive_access
    kind: transit
    description: Park-and-ride and kiss-and-ride, whose drives join the road assignment
    service: service
    segments: [daypart, {path: [park_and_ride, kiss_and_ride]}]
    period: "{daypart.period}"
    road_time: skimmed_time_{daypart.period}
    paths: path_rules.yaml
    trips: riders.{path}[daypart]
    suffix: "{path}_{daypart}"
    drive_legs: drive_legs
