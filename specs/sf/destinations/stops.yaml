# Where each intermediate stop lies (summary, section 4), by its detour on the way to the half-tour's end.

steps:
  - name: half_tour_ends
    kind: compute
    table: trips
    values:
      tour_mode: tour.mode
      half_start: tour.origin if outbound else tour.destination
      half_end: tour.destination if outbound else tour.origin
      destination: half_end

  - name: stop_location
    kind: location
    description: The first stop of every half-tour, then the second, from samples of 40 zones
    choosers: trips
    segments:
      - nth:
          1: {from: half_start}
          2: &later {from: previous.destination}
          3: *later
          4: *later
      - pace:
          walk: {modes: '"walk"', skim: on_foot.distance, decay: 1.5}
          bike: {modes: '"bike"', skim: by_bike.distance, decay: 0.6}
          motor: {modes: '"driver", "passenger", "walk_transit", "drive_transit"', skim: free_flow.time, decay: 0.15}
    where: ends_at_stop and leg == nth and tour_mode in ({pace.modes})
    result: destination
    sample:
      draws: 40
      weights:
        "{nth.from}": dest.size_stop * exp(-pace.decay * {pace.skim})
        half_end: exp(-pace.decay * {pace.skim}[dest, orig])
    utilities: stop_utilities.csv

  - name: trip_origins
    kind: compute
    table: trips
    values:
      origin: previous.destination if number > 1 else tour.origin
