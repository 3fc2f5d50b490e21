# The four trip mode choice models (Appendices E to H), laid out as those of the tours.

steps:
  - name: trip_mode
    kind: choice
    description: Appendices E to H, under Table 6's rules
    choosers: trips
    segments: tour_purpose
    segment_by: purpose
    utilities: [service.csv, "{tour_purpose}/utilities.csv", availability.csv, shifts.csv]
    coefficients: ["{tour_purpose}/coefficients.csv", shared.csv]
    # Figure 3 is lost. The text puts access above the submodes, with one theta.
    nests:
      - {name: auto, theta: theta, form: unscaled, of: [drive_alone, shared_2, shared_3]}
      - {name: non_motorized, theta: theta, form: unscaled, of: [walk, bike]}
      - {name: walk_access, theta: theta, form: unscaled, of: [walk_local, walk_muni, walk_premium, walk_bart]}
      - {name: drive_access, theta: theta, form: unscaled, of: [drive_premium, premium_drive, drive_bart, bart_drive]}
    result: mode
