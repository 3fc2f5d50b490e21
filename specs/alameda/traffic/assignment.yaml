# Road assignment (Appendix A). The model includes this twice: for four periods, and two peak hours.

steps:
  - name: traffic
    kind: assign
    description: Ten classes to user equilibrium
    network: roads
    segments: period
    gap: assignment_gap
    iterations: assignment_iterations
    preload: period.share * bus_pce * buses_{period}
    # MTC's curves: one like the BPR's on freeways, and Akcelik's on other roads and at meters.
    let:
      x: volume / (period.hours * hourly_capacity_{period})
    delay: >-
      free_time if is_connector
      else free_time * (1 + freeway_delay * (x / freeway_knee) ** freeway_power) if is_freeway
      else free_time + 15 * (x - 1 + sqrt((x - 1) ** 2 + signal_delay * x))
    classes:
      "{occupancy}":
        segments: occupancy
        trips: period.share * (lanes.{occupancy}_free[period] if has(lanes.{occupancy}_free) else cars.{occupancy}[period])
        allowed: open_{period}_{occupancy} and express_toll_{period}_{occupancy} == 0
        cost: &car time + (cents_per_mile * length + bridge_toll_{period}_{occupancy}) / route_cents_per_minute
      # These have chosen to pay, so the express toll is no part of their cost.
      "{occupancy}_toll":
        segments: {occupancy: [drive_alone, shared_2]}
        trips: period.share * lanes.{occupancy}_toll[period]
        allowed: open_{period}_{occupancy}
        cost: *car
      very_small_truck:
        segments: {occupancy: [drive_alone]}
        trips: period.share * trucks.very_small[period]
        allowed: open_{period}_{occupancy} and express_toll_{period}_{occupancy} == 0
        cost: *car
      "{truck}_truck":
        segments: {truck: [small, medium, large]}
        trips: period.share * trucks.{truck}[period]
        allowed: least_people == 1 and not is_express_lane and (use != 4 or truck != "large")
        cost: >-
          time + (truck_cents_per_mile * length + bridge_toll_factor * toll_{period}_{truck.toll_column})
          / truck_cents_per_minute
        pce: truck.pce
      # They go to the lots and come back at the hours of work trips. Who drops a rider off drives home.
      park_and_ride:
        segments: {occupancy: [drive_alone]}
        table: drive_legs
        trips: >-
          period.share * (daypart == period.daypart) * trips / people_per_lot_car
          * (outbound("work", period) + (path == "kiss_and_ride") * inbound("work", period))
        return_trips: >-
          period.share * (daypart == period.daypart) * trips / people_per_lot_car
          * (inbound("work", period) + (path == "kiss_and_ride") * outbound("work", period))
        allowed: open_{period}_{occupancy} and express_toll_{period}_{occupancy} == 0
        cost: *car
