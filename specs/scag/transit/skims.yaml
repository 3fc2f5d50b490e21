steps:
  - name: walk_access_skims
    kind: transit
    segments: [period, {ride: [conventional_walk, premium_walk]}]
    <<: &paths
      service: service
      period: "{period}"
      road_time: time_{period}
      paths:
        submodes: "{ride.submodes}"
        must_use: "{ride.must_use}"
        access: "{ride.access}"
        lots: "{ride.lots}"
        first_wait_weight: out_of_vehicle_weight
        transfer_wait_weight: out_of_vehicle_weight
        walk_weight: out_of_vehicle_weight
        drive_weight: out_of_vehicle_weight
        fare_weight: minutes_per_fare_dollar
        transfer_penalty: transfer_minutes
        max_first_wait: longest_first_wait
        max_cost: longest_path
      into: "{ride}"
    skims: &skims
      in_vehicle__{period}: in_vehicle
      first_wait__{period}: first_wait
      transfer_wait__{period}: transfer_wait
      walk__{period}: walk
      boardings__{period}: boardings
      fare__{period}: fare

  - name: drive_access_skims
    kind: transit
    when: has(lots)
    segments: [period, {ride: [conventional_park, conventional_kiss, premium_park, premium_kiss]}]
    <<: *paths
    skims:
      <<: *skims
      drive_time__{period}: drive_time
