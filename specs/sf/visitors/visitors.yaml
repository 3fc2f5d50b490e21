# The visitor model (summary, section 4): from hotels to attractions and back, by three modes.
# The summary prints no number for it, so these come from the SFCTA's later documentation.

constants: constants.csv

segments:
  attraction: attractions.csv

lookups:
  to_attraction: {file: time_of_day.csv, keys: period, value: to_attraction}
  to_hotel: {file: time_of_day.csv, keys: period, value: to_hotel}

steps:
  - name: attractions
    kind: compute
    description: Each attraction belongs to the city's zone whose middle is nearest
    table: zones
    segments: attraction
    add_segments: true
    values:
      # A degree of longitude is 0.79 of one of latitude here.
      appeal: >-
        exp(attraction.constant) * (in_city and
        rank((lat - attraction.lat) ** 2 + (0.79 * (lon - attraction.lon)) ** 2, in_city) == 1)

  - name: visitor_logsums
    kind: split
    segments: {period: [md]}
    trips: 0
    <<: &modes
      utilities: utilities.csv
      coefficients: coefficients.csv
    keep: logsum
    into: sightseeing

  - name: visitor_destinations
    kind: gravity
    description: A logit choice of attraction, on the midday logsum
    productions: 2 * HOTEL_ROOMS * hotel_occupancy * party_size * visits_a_day
    attractions: appeal
    friction: exp(visitor_logsum * sightseeing.logsum_md)
    constraint: productions
    into: sightseeing.trips

  - name: visitor_modes
    kind: split
    segments: period
    trips: to_attraction(period) * sightseeing.trips + to_hotel(period) * sightseeing.trips[dest, orig]
    <<: *modes
    into: tourists
    matrix: "{alternative}__{period}"
    release: [sightseeing, cents, minutes]
