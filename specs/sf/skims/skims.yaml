# Level of service in five periods, and accessibility (summary, section 3).

segments:
  ride: paths.csv
  sector: [retail, service, office, industrial]

steps:
  - include: ../../alameda/roads/skims.yaml

  - name: walk_access_skims
    kind: transit
    segments: [period, {ride: [walk_transit, walk_local, walk_muni, walk_premium, walk_bart]}]
    <<: &paths
      service: service
      period: "{period}"
      road_time: skimmed_time_{period}
      paths: path_rules.yaml
      into: "{ride}"
    skims: &skims
      in_vehicle__{period}: in_vehicle
      first_wait__{period}: first_wait
      transfer_wait__{period}: transfer_wait
      walk__{period}: walk
      fare__{period}: fare

  - name: drive_access_skims
    kind: transit
    segments:
      [period, {ride: [drive_transit, transit_drive, drive_premium, premium_drive, drive_bart, bart_drive]}]
    <<: *paths
    skims:
      <<: *skims
      drive_time__{period}: drive_time
      drive_distance__{period}: drive_distance

  - name: one_way_costs
    kind: compute
    description: Each tour mode's cost in 1990 cents, without parking
    matrices: cents
    segments: period
    expressions: costs.csv

  - name: door_to_door
    kind: compute
    description: Minutes from door to door, with a whole day where transit has no path
    matrices: minutes
    segments: {period: [am, md, pm, ev]}
    values:
      car__{period}: orig.TERMINAL + drive_alone.time[period] + dest.TERMINAL
      transit__{period}: >-
        walk_transit.walk[period] + walk_transit.first_wait[period] + walk_transit.transfer_wait[period]
        + walk_transit.in_vehicle[period] if walk_transit.in_vehicle[period] > 0 else 1440

  - name: accessibility
    kind: aggregate
    description: Jobs in four sectors within 15, 30 and 45 minutes by car and transit
    from: pairs
    segments: [{way: [car, transit]}, {band: [15, 30, 45]}, {period: [am, md, pm, ev]}]
    where: orig.in_city and minutes.{way}[period] <= band
    by: orig
    sum:
      retail_by_{way}_{band}_{period}: dest.retail_jobs
      service_by_{way}_{band}_{period}: dest.service_jobs
      office_by_{way}_{band}_{period}: dest.office_jobs
      industrial_by_{way}_{band}_{period}: dest.industrial_jobs
    into: zones

  - name: walking_accessibility
    kind: aggregate
    description: Jobs in the zone, or within half a mile of it
    from: pairs
    segments: sector
    where: orig == dest or on_foot.distance <= 0.5
    by: orig
    sum: {"{sector}_on_foot": "dest.{sector}_jobs"}
    into: zones
