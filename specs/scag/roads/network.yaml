# The road network (chapter 4 and Appendix A1). A column that the data has wins over its default.

constants: constants.csv

networks:
  roads:
    nodes: node.csv
    links: link.csv.gz
    connectors:
      count: 3
      avoid: not 30 <= ft < 80 if has(ft) else facility_type in ("motorway", "motorway_link")
      values: {facility_type: '"connector"', free_speed: connector_speed, lanes: 1}
    columns:
      ft:
        # A ramp is known by the roads that it joins.
        default: >-
          road_class(facility_type) if facility_type != "motorway_link"
          else 81 if sum(to_node.links_out.facility_type not in ("motorway", "motorway_link")) > 0
          else 82 if sum(from_node.links_in.facility_type not in ("motorway", "motorway_link")) > 0
          else 80
        status: assumed
        source: road_classes.csv
      area_type: {default: 4, status: assumed, source: Urban}
      county: {default: '"Los Angeles"', status: assumed, source: As for the zones}
      air_basin: {default: '"SCAB"', status: assumed, source: The South Coast}
      one_way: {default: 0, status: assumed, source: No street is marked as one-way}
      aux_lanes: {default: 0, status: assumed, source: No auxiliary lanes}
      signal_miles:
        default: 2 if area_type >= 6 or ft == 32 else 0.5
        status: assumed
        source: Signals are far apart only in the country and on uninterrupted expressways
      crossing_lanes:
        default: >-
          2 * (min(to_node.links_in.lanes if 30 <= to_node.links_in.ft < 80 else 4)
          if lanes >= max(to_node.links_in.lanes * (30 <= to_node.links_in.ft < 80))
          else max(to_node.links_in.lanes * (30 <= to_node.links_in.ft < 80)))
        status: assumed
        source: The widest street at the link's end, or the narrowest if the link is itself the widest
      grade: {default: 0, status: assumed, source: Level}
      grade_miles: {default: length, status: assumed, source: A grade is as long as its link}
      toll_flag: {default: 0, status: assumed, source: No toll roads or express lanes}
      free_carpool: {default: 0, status: assumed, source: No express lanes}
      truck_ban: {default: 0, status: assumed, source: No road is closed to trucks}

lookups:
  road_class: road_classes.csv
  road_kind: {file: facilities.csv, keys: ft, value: road}
  is_divided: {file: facilities.csv, keys: ft, value: divided}
  facility_name: {file: facilities.csv, keys: ft, value: name}
  ramp_speed: {file: ramp_speed.csv, keys: [ramp, {across: area_type}]}
  arterial_speed:
    file: arterial_speed.csv
    keys: [street, {interpolate: posted_speed, extend: true}, {across: area_type}]
  signal_capacity: {file: signal_capacity.csv, keys: [area_type, lanes, {across: crossing_lanes}]}
  open_road_capacity:
    file: open_road_capacity.csv
    keys: [road, &posted {range: [speed_above, speed_up_to], includes: upper}]
  ramp_capacity: {file: ramp_capacity.csv, keys: [lane, {across: area_type}]}
  delay_alpha:
    file: delay.csv
    keys: &delay [road, *posted, {range: [area_above, area_up_to], includes: upper}]
    value: alpha
  delay_beta: {file: delay.csv, keys: *delay, value: beta}
  value_of_time: {file: classes.csv, keys: class, value: dollars_per_hour}
  express_penalty: express_penalty.csv
  toll_factor: toll_factors.csv

segments:
  # Carpools that keep to the general lanes are classes of their own.
  car:
    drive_alone: {occupancy: drive_alone, people: 1, managed: true}
    shared_2: {occupancy: shared_2, people: 2, managed: true}
    shared_3: {occupancy: shared_3, people: 3, managed: true}
    shared_2_general: {occupancy: shared_2, people: 2, managed: false}
    shared_3_general: {occupancy: shared_3, people: 3, managed: false}

steps:
  - name: link_types
    kind: compute
    table: links
    expressions: links.csv

  - name: link_periods
    kind: compute
    description: Speeds and capacities (Tables 4-1 to 4-6)
    table: links
    segments: period
    expressions: link_periods.csv

  - name: car_costs
    kind: compute
    description: Who may use each link, and the minutes that its costs are worth (Table 16-1)
    table: links
    segments: [period, car]
    expressions: car_costs.csv

  - name: truck_costs
    kind: compute
    table: links
    segments: [period, truck]
    expressions: truck_costs.csv

  - name: free_flow_skims
    kind: skim
    description: The times that trips from gateways, ports and airports are distributed on
    network: roads
    allowed: open_to_trucks
    cost: free_time_md
    skims: {time: free_time_md, distance: length}
    intrazonal: intrazonal_share
    into: free_flow
