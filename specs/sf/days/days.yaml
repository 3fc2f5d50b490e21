# Each person's day (Table 4.1): its pattern, its tours, their times, and the times of their stops.

constants:
  stop_constant: {value: 0, description: Utility of a half-tour with stops, status: assumed, source: Left to calibration}

lookups:
  # The same shares twice: as targets, and as the weights that calibration moves to meet them.
  usual_time: &times {file: time_shares.csv, keys: [time, {across: timing}]}
  time_weight: *times
  next_period_odds: next_period.csv
  count_share: {file: counts.csv, keys: [count, {across: what}]}
  period_name: {file: ../city/periods.csv, keys: number, value: period}

segments:
  time: times.csv

steps:
  - name: pattern
    kind: choice
    description: The full-day pattern, out of 49, for four types of person
    choosers: persons
    segments: {person_type: [worker, student, other_adult, child]}
    segment_by: person_type
    alternatives: patterns.csv
    utilities: pattern_utilities.csv
    coefficients: pattern_constants.csv

  - name: tour_counts
    kind: draw
    description: How many, where the pattern says only "one or more" or "two or more"
    choosers: persons
    segments:
      extra:
        secondary: {least: 2}
        subtours: {least: 1}
    where: pattern_{extra} == extra.least
    alternatives: [1, 2, 3, 4]
    weight: count_share(alt, extra)
    result: pattern_{extra}

  - name: day_totals
    kind: compute
    table: persons
    values:
      tours_made: (pattern != "home") + pattern_subtours + pattern_secondary

  - name: tours
    kind: expand
    description: The primary tour, then its subtours, then the secondary tours
    from: persons
    count: tours_made
    into: tours
    index: tour_id
    link: person
    links:
      household: {table: households, by: household_id}
      dest: {table: zones, by: destination}
    values:
      household_id: person.household_id
      weight: person.weight
      vehicles: household.vehicles
      tour_type: >-
        "primary" if number == 1 else "subtour" if number <= 1 + person.pattern_subtours else "secondary"
      purpose: >-
        person.pattern_purpose if tour_type == "primary" else "subtour" if tour_type == "subtour" else "other"
      timing: purpose if tour_type == "primary" else tour_type
      chain_before: person.pattern_before
      chain_after: person.pattern_after

  - name: chain
    kind: draw
    description: Whether a secondary tour or subtour has stops, given the primary tour's
    choosers: tours
    where: tour_type != "primary"
    alternatives: chains.csv
    coefficients: chain_coefficients.csv
    weight: >-
      (alt.subtour_share if tour_type == "subtour" else alt.secondary_share)
      * exp((alt.before + alt.after) * (
        stop_constant + primary_stops * (person.pattern_before + person.pattern_after)
        + after_work * (person.pattern_purpose == "work") + no_vehicle * (vehicles == 0)))

  - name: home_tour_times
    kind: schedule
    description: The periods of leaving home and of turning back. The primary tour chooses first
    choosers: tours
    where: tour_type != "subtour"
    segments: {timing: [work, school, other, secondary]}
    <<: &times_of_day
      segment_by: timing
      owner: person_id
      order: number
      alternatives: time
      utilities: time_utilities.csv
      result: time

  - name: primary_times
    kind: compute
    table: persons
    values:
      primary_start: max(tours.time_start if tours.number == 1 else 0, default=0)
      primary_end: max(tours.time_end if tours.number == 1 else 0, default=0)

  - name: subtour_times
    kind: schedule
    choosers: tours
    where: tour_type == "subtour"
    segments: {timing: [subtour]}
    within: [person.primary_start, person.primary_end]
    <<: *times_of_day

  - name: half_tours
    kind: compute
    table: tours
    values:
      stops_before: chain_before
      stops_after: chain_after

  - name: stop_counts
    kind: draw
    description: From 1 to 4 stops on a half-tour that has any
    choosers: tours
    segments: {half: [before, after]}
    where: stops_{half} > 0
    alternatives: [1, 2, 3, 4]
    weight: count_share(alt, "stops_{half}")
    result: stops_{half}

  - name: tour_order
    kind: compute
    table: tours
    expressions: tour_order.csv

  - name: trips
    kind: expand
    from: tours
    count: stops + 2
    into: trips
    index: trip_id
    link: tour
    previous: previous
    links:
      person: {table: persons, by: person_id}
      household: {table: households, by: household_id}
      dest: {table: zones, by: destination}
    values:
      person_id: tour.person_id
      household_id: tour.household_id
      weight: tour.weight
      purpose: tour.purpose
      outbound: number <= tour.stops_before + 1
      leg: number if outbound else number - tour.stops_before - 1
      ends_at_stop: leg <= (tour.stops_before if outbound else tour.stops_after)
      period_number: tour.time_start if outbound else tour.time_end
      # Subtours come between the two halves of their work tour.
      sequence: >-
        rank(
          10000 * tour.place_in_day + number
          + 100 * (tour.place if purpose == "subtour" else 0 if outbound else 99),
          person_id)

  - name: stop_times
    kind: draw
    description: A stop is left in the period that it was reached in, or the next if that is free
    choosers: trips
    segments: {nth: [2, 3, 4, 5]}
    where: leg == nth
    alternatives: [1, 2, 3, 4, 5]
    weight: >-
      1 if alt == previous.period_number
      else next_period_odds(previous.period_number)
      * (alt == previous.period_number + 1 and alt <= (tour.latest_arrival if outbound else tour.time_next))
    result: period_number

  - name: trip_periods
    kind: compute
    table: trips
    values:
      period: period_name(period_number)
