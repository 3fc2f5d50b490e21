steps:
  - name: daily_traffic
    kind: compute
    table: links
    segments: period
    add_segments: true
    values:
      volume_daily: volume_{period}

  - name: daily_boardings
    kind: compute
    table: "{place}"
    segments: [{place: [routes, stops]}, period]
    add_segments: true
    values:
      boardings: boardings_{period}
