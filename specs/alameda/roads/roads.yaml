# The road network and its skims.

constants: constants.csv

networks:
  roads: {nodes: node.csv, links: link.csv.gz}

segments:
  # `use` on a link: 1 all, 2 two or more people, 3 three or more, 4 no large trucks.
  occupancy:
    drive_alone: {toll: da, allowed: "use in (1, 4)"}
    shared_2: {toll: s2, allowed: "use in (1, 2, 4)"}
    shared_3: {toll: s3, allowed: "True"}

steps:
  - name: link_times
    kind: compute
    table: links
    expressions: links.csv

  - name: road_skims
    kind: skim
    description: Time, distance and toll along the best path of each occupancy
    network: roads
    segments: occupancy
    allowed: "{occupancy.allowed}"
    cost: free_time + (cents_per_mile * length + toll_am_{occupancy.toll}) / route_cents_per_minute
    skims:
      time: free_time
      distance: length
      toll: toll_am_{occupancy.toll}
    intrazonal: {factor: intrazonal_share, skims: [time, distance]}
    into: "{occupancy}"

  - name: foot_skims
    kind: skim
    description: Distance on the roads that are open to walking and cycling
    network: roads
    allowed: is_street
    cost: length
    skims: {distance: length}
    intrazonal: {factor: intrazonal_share}
    unreachable: infinite
    into: on_foot
