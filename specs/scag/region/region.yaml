# The zones, and the segments that all sub-models share. Prices are in dollars and cents of 2011.

constants:
  base_year: {value: 2019, status: published, source: Chapter 3}
  forecast_year: {expression: base_year, status: assumed, source: "The year of the policy inputs. Land use is the data's"}

tables:
  zones:
    file: zones.csv
    index: zone_id
    append: {file: gateways.csv, optional: true, flag: is_gateway}
    columns:
      county: {default: '"External" if is_gateway else "Los Angeles"', status: assumed, source: Data that names no county is taken to lie in the largest}
      warehouse_jobs:
        default: jobs_naics_48 * 103465 / 647411
        status: inferred
        source: Table 15-5 over Table 15-4 gives 103,465 of the region's 647,411 jobs in transport and warehousing
      high_cube_jobs: {default: jobs_naics_48 * 66156 / 647411, status: inferred, source: "Likewise 66,156"}
      k12_enrollment: {optional: true}
      college_enrollment: {optional: true}
  subzones:
    file: subzones.csv
    index: subzone_id
    optional: true
    links:
      zone: {table: zones, by: zone_id}
  # Ports, airports and rail yards.
  places:
    file: places.csv
    optional: true
    links:
      zone: {table: zones, by: zone_id}

segments:
  period: periods.csv
  truck: trucks.csv
  occupancy: occupancies.csv

steps:
  - name: land_uses
    kind: compute
    description: Households, and jobs in the truck model's nine sectors (Table 15-1)
    table: zones
    expressions: land_uses.csv
