description: >-
  Mode choice as estimated (Tables 7 to 14), before the report's calibration and without this one's.
constants:
  lot_needs_auto: {value: false, status: published, source: Table 7 has a constant for drive-transit with no autos}
steps:
  tour_mode:
    utilities: [../tour_modes/service.csv, "../tour_modes/{tour_purpose}/utilities.csv", ../tour_modes/availability.csv]
    coefficients: ["../tour_modes/{tour_purpose}/estimated.csv", ../tour_modes/shared.csv]
  subtour_mode:
    coefficients: [../tour_modes/subtour/estimated.csv, ../tour_modes/shared.csv]
  trip_mode:
    utilities: [../trip_modes/service.csv, "../trip_modes/{tour_purpose}/utilities.csv", ../trip_modes/availability.csv]
    coefficients: ["../trip_modes/{tour_purpose}/estimated.csv", ../trip_modes/shared.csv]
