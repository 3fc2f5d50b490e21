description: >-
  Land use, gateways and airports in 2040, on the data's own networks. Carpool lanes become express
  lanes, in which only carpools of three ride free.
constants:
  forecast_year: {value: 2040, status: published, source: Chapter 7}
  free_carpool: {value: 3, status: published, source: "Appendix A, Product 6"}
  cents_per_mile: {value: 22, status: published, source: "Appendix A, Product 5, in dollars of 2000"}
