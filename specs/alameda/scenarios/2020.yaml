description: Land use, gateways and airports in 2020, on the data's own networks.
constants:
  forecast_year: {value: 2020, status: published, source: Chapter 7}
notes:
  - >-
    The totals for 2020 lie between the document's for 2010 and 2040. MTC's 2015 inputs already have
    more employed residents than that in most counties.
