format: 1
name: SCAG regional model
description: >-
  Roads, transit, heavy-duty trucks and visitors' cars on a weekday in the six counties of Southern
  California. Tables and chapters are those of SCAG's 2019 Regional Travel Demand Model validation report.

# Without --data, the model runs on a synthetic Southern California.
data: {recipe: southern-california}

constants:
  feedback_passes:
    value: 1
    status: assumed
    source: Chapter 16 has three. Without the residents' cars there is too little congestion to feed back

steps:
  - include: region/region.yaml
  - include: policy/operating_cost.yaml
  - include: policy/staying_home.yaml
  - include: roads/network.yaml
  - include: transit/network.yaml
  - include: trucks/generation.yaml
  - include: trucks/external.yaml
  - include: ports/ports.yaml
  - include: visitors/visitors.yaml

  - name: feedback
    kind: loop
    iterations: feedback_passes
    average: vehicles.*
    watch: links.time_*
    steps:
      - include: roads/skims.yaml
      - include: transit/skims.yaml
      - include: trucks/distribution.yaml
      - include: traffic/vehicles.yaml
      - include: traffic/assignment.yaml

  - include: traffic/daily.yaml
  - include: validation/validation.yaml

notes:
  - This model has no trips by residents. Its car volumes and speeds are not those of the region.
  - >-
    The report prints no friction factors, land-use interchange factors, commodity tons, container
    throughput or cordon counts of cars. Those are assumed, or inferred from its trip totals.

outputs:
  skims:
    [drive_alone, shared_2, shared_3, truck_cost,
     conventional_walk, conventional_park, conventional_kiss, premium_walk, premium_park, premium_kiss]
  trips: [trucks, visitors, vehicles]
  tables:
    - zones
    - name: links
      columns:
        [link_id, from_node_id, to_node_id, length, ft, area_type, county, air_basin,
         speed_*, capacity_*, volume_*, time_*, daily_*]
