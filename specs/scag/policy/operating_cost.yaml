# The cost of running a car, in cents of 2011 a mile (Appendices A2 and B1).

constants: constants.csv

segments:
  fuel: fuels.csv

lookups:
  fleet_share: {file: fleet_shares.csv, keys: &by_year [{interpolate: year, extend: true}, {across: fuel}]}
  price_growth: {file: price_growth.csv, keys: *by_year}
  efficiency_growth: {file: efficiency_growth.csv, keys: *by_year}

steps:
  - name: fuels
    kind: aggregate
    segments: fuel
    by: {fuel_type: fuel}
    max:
      price: fuel.price
      miles_per_gallon: fuel.miles_per_gallon
      other_cents: fuel.other_cents
      is_adjusted: fuel.is_adjusted
    into: fuels

  - name: fuel_years
    kind: expand
    from: fuels
    count: forecast_year - base_year + 1
    into: fuel_years
    index: fuel_year
    link: base
    previous: last_year

  - name: cost_by_fuel
    kind: compute
    description: Each fuel's cost in each year, and its growth
    table: fuel_years
    expressions: cost_by_fuel.csv

  - name: yearly_cost
    kind: aggregate
    description: Equations 1 and 2
    from: fuel_years
    by: year
    sum:
      mean_of_fuels: share * cents
      growth: continuing_share * cost_growth
    into: cost_years

  - name: operating_cost
    kind: aggregate
    description: Equations 3 and 4, which grow the base year's cost year by year
    by: {year: forecast_year}
    sum:
      cents_per_mile: >-
        total(cost_years.mean_of_fuels * (year == base_year)) * exp(total(log1p(cost_years.growth)))
    into: operating_cost
