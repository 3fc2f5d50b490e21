# Gravity models on distance, with friction tables and county K-factors (section 5.3).

segments:
  market: markets.csv

lookups:
  friction:
    file: friction.csv
    keys: [{interpolate: miles, extend: true}, {across: market}]
  # Calibration tilts each friction curve by exp(tilt x miles), and scales the K-factors.
  friction_tilt: {file: markets.csv, keys: market, value: tilt, status: assumed}
  k_factor:
    file: k_factors.csv
    keys: [purpose, home, {across: attraction}]
    default: 1

steps:
  - name: distribution
    kind: gravity
    description: Work in four incomes and six other purposes, from production to attraction
    segments: market
    productions: productions_{market}
    attractions: total(productions_{market}) * attractions_{market} / total(attractions_{market})
    friction: friction(free_flow.distance, market) * exp(friction_tilt(market) * free_flow.distance)
    k_factors: k_factor(market.purpose, orig.COUNTY_NAME, dest.COUNTY_NAME)
    tolerance: 0.001
    iterations: 2000
    into: pa
