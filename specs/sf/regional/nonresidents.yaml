# Trips of those who live outside the city (summary, section 2), from origin to destination.
# Cars are vehicles, and transit is people: drive_alone__am, walk_transit__am, and so on.
# A file of them needs all six in all five periods, over every zone and gateway.

matrices:
  nonresident_file: {file: nonresidents.omx, optional: true}

steps:
  - {include: regional.yaml, prefix: regional}

  - name: regional_congestion
    kind: compute
    when: not has(nonresident_file)
    table: links
    segments: period
    values:
      time_{period}: regional_time_{period}

  - name: nonresident_trips
    kind: compute
    matrices: nonresidents
    segments: [{way: [drive_alone, shared_2, shared_3, walk_transit, drive_transit, transit_drive]}, period]
    values:
      "{way}__{period}": >-
        nonresident_file.{way}[period] if has(nonresident_file) else regional_outsiders.{way}[period]
    release: regional_*
