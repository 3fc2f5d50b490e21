steps:
  - name: daily_traffic
    kind: compute
    table: links
    segments: period
    add_segments: true
    values:
      volume_daily: volume_{period}

  - name: bike_trips
    kind: compute
    matrices: cycling
    segments: [purpose, daypart]
    add_segments: true
    values:
      daily: >-
        ({purpose}.bike[daypart] + {purpose}.bike[dest, orig, daypart]) / 2
        if has({purpose}.bike__{daypart}) else 0

  - name: bike_traffic
    kind: assign
    description: A day's bicycles on their quickest paths (section 6.4)
    network: roads
    delay: bike_time
    classes:
      bikes: {trips: cycling.daily, allowed: is_street}
    result: cycle

checks: checks.csv
