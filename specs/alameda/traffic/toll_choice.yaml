steps:
  - name: toll_choice
    kind: split
    description: Whether to pay for an express lane
    segments: [{occupancy: [drive_alone, shared_2]}, period]
    trips: cars.{occupancy}[period]
    utilities: toll_utilities.csv
    coefficients: toll_coefficients.csv
    into: lanes
    matrix: "{occupancy}_{alternative}__{period}"
