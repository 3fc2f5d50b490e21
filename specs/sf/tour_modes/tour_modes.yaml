# The four tour mode choice models (Appendices A to D). Each folder has one appendix, and the table
# of estimates behind it. Times are minutes and costs are 1990 cents, for the round trip.

constants:
  no_path: {value: 1e9, description: Beyond any distance, status: assumed, source: A skim is infinite where there is no path}

steps:
  - name: tour_mode
    kind: choice
    description: Appendices A to D
    choosers: tours
    segments: tour_purpose
    segment_by: purpose
    utilities: [service.csv, "{tour_purpose}/utilities.csv", availability.csv, shifts.csv]
    coefficients: ["{tour_purpose}/coefficients.csv", shared.csv]
    # Figure 2. The models were estimated in ALOGIT, whose nests are unscaled.
    nests:
      - {name: auto, theta: theta, form: unscaled, of: [driver, passenger]}
      - {name: non_motorized, theta: theta, form: unscaled, of: [walk, bike]}
      - {name: transit, theta: theta, form: unscaled, of: [walk_transit, drive_transit]}
    result: mode
