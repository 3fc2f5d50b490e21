# The zones, their market segments, and the prices that all sub-models share.

constants: constants.csv

tables:
  zones: {file: zones.csv, index: ZONE}
  places:
    file: places.csv
    links:
      zone: {table: zones, by: ZONE}

segments:
  quartile: income_quartiles.csv
  workers: workers.csv
  autos: autos.csv

lookups:
  price_index: price_index.csv

steps:
  - name: land_use
    kind: compute
    description: Densities and other measures of each zone
    table: zones
    expressions: land_use.csv
