steps:
  # Transit is assigned after the last pass, on the road times that it was skimmed with.
  - name: skimmed_times
    kind: compute
    table: links
    segments: period
    values:
      skimmed_time_{period}: time_{period}

  - name: road_skims
    kind: skim
    description: Time, distance and tolls along each kind of car's best path in each period
    network: roads
    segments: [car, period]
    allowed: open_{period}_{car.occupancy} and (car.pays or express_toll_{period}_{car.occupancy} == 0)
    # Whether an express lane is worth its toll is left to the toll choice.
    cost: time_{period} + (cents_per_mile * length + bridge_toll_{period}_{car.occupancy}) / route_cents_per_minute
    skims:
      time__{period}: time_{period}
      distance__{period}: length
      toll__{period}: bridge_toll_{period}_{car.occupancy} + express_toll_{period}_{car.occupancy}
    intrazonal: {factor: intrazonal_share, skims: ["time__{period}", "distance__{period}"]}
    into: "{car}"
