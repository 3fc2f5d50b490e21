steps:
  - name: road_skims
    kind: skim
    description: Table 2-5's sets, and the carpools' paths on the general lanes
    network: roads
    segments: [car, period]
    allowed: open_{car}
    cost: time_{period} * time_factor_{car} + fixed_minutes_{period}_{car}
    skims:
      time__{period}: time_{period}
      distance__{period}: length
      toll__{period}: paid_{period}_{car}
      managed_miles__{period}: length * is_managed
    intrazonal: {factor: intrazonal_share, skims: ["time__{period}", "distance__{period}"]}
    into: "{car}"

  - name: truck_skims
    kind: skim
    description: The composite cost of Table 15-6 in dollars, at midday, when most trucks travel
    network: roads
    segments: truck
    allowed: open_to_trucks
    cost: &composite >-
      truck.dollars_per_hour * time_md / 60
      + (truck.fuel_price / truck.miles_per_gallon + truck.dollars_per_mile) * length
    skims: {"{truck}": *composite}
    intrazonal: intrazonal_share
    into: truck_cost
