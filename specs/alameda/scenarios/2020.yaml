description: Land use, gateways and airports in 2020, on the data's own networks.
constants:
  forecast_year: {value: 2020, status: published, source: Chapter 7}
