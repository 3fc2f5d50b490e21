# The recipe of a synthetic Bay Area. docs/synthetic-regions.md explains each file and setting.
name: Synthetic Bay Area
description: >-
  Generated from approximate places, roads and transit lines, and scaled to the published county
  totals for 2010. Its zones, streets, bus lines and households are invented. Use it to try a
  model, never to forecast.
zones: 300
seed: 1

periods: {ea: [3, 6], am: [6, 10], md: [10, 15], pm: [15, 19], ev: [19, 27]}

zone_table:
  file: zones.csv
  outlines: zones.geojson
  # A heading, or `heading: quantity` where the two differ.
  columns:
    [ZONE: zone, SD: district, COUNTY: county, TOTHH: households, HHPOP: household_population,
     TOTPOP: population, EMPRES: workers, SFDU, MFDU, HHINCQ1, HHINCQ2, HHINCQ3, HHINCQ4,
     TOTACRE: acres, RESACRE: residential_acres, CIACRE: commercial_acres, SHPOP62P, TOTEMP: jobs,
     AGE0004, AGE0519, AGE2044, AGE4564, AGE65P,
     RETEMPN, FPSEMPN, HEREMPN, AGREMPN, MWTEMPN, OTHEMPN, PRKCST, OPRKCST, AREATYPE: area_type,
     HSENROLL, COLLFTE: college_full_time, COLLPTE: college_part_time, TERMINAL, TOPOLOGY,
     gqpop: group_quarters, hh_size_1, hh_size_2, hh_size_3, hh_size_4_plus,
     hh_wrks_0, hh_wrks_1, hh_wrks_2, hh_wrks_3_plus, hh_kids_no, hh_kids_yes,
     SD_NAME: district_name, COUNTY_NAME: county_name, lat, lon]

place_table:
  file: places.csv
  columns: [ZONE: zone, place: label]

gateway_table:
  file: gateways.csv
  columns: [ZONE: zone, TOTAL_2015, COMM_SHARE, SLOPE, lat, lon]

roads:
  dataset: synthetic-bay-area
  config: config.csv
  nodes: node.csv
  outside_county: 10
  uses: {all: 1, carpool 2: 2, carpool 3: 3, no large trucks: 4}
  toll_classes: [da, s2, s3, vsm, sml, med, lrg]
  toll_column: toll_{period}_{class}
  links:
    file: link.csv.gz
    columns:
      [link_id, from_node_id, to_node_id, directed, length, lanes, free_speed, capacity,
       facility_type, ft, area_type, county, city, use, aux, tos, route,
       route_direction: direction, toll_class: toll_code]

transit:
  file: gtfs/mtc_2015.zip
  url: https://example.org
  timezone: America/Los_Angeles
  currency: USD
  first_day: 2015-01-01
  last_day: 2015-12-31
  lots:
    file: park_and_ride.csv
    columns: [lot_id: node, mode: submode, lon, lat]

seeds:
  samples:
    - {households: seed_households.csv, persons: seed_persons.csv, size: 2000}
    - {households: seed_sf_households.csv, persons: seed_sf_persons.csv, size: 2000,
       counties: San Francisco}
  sexes: [1, 2]
  household_columns:
    [household_id, home_zone_id: zone, income, hhsize: size, HHT, auto_ownership: vehicles,
     num_workers: workers]
  person_columns: [person_id, household_id, age, PNUM: number, sex, pemploy, pstudent, ptype]

# Observations are never invented: these files have a header and no rows.
empty_tables:
  counts.csv: [link_id, carpool_link_id, EA, AM, MD, PM, EV, daily]
