# The recipe of a synthetic Southern California. docs/synthetic-regions.md explains each file and setting.
name: Synthetic Southern California
description: >-
  Generated from approximate places, roads and transit lines, and scaled to the published county
  totals for 2019. Its zones, streets, bus lines and households are invented. Use it to try a
  model, never to forecast.
zones: 300
seed: 1

periods: {am: [6, 9], md: [9, 15], pm: [15, 19], eve: [19, 21], nt: [21, 30]}

# Truck trips are rates times jobs by sector, so rounding must not wear the small sectors away.
close_shares: true

zone_table:
  file: zones.csv
  outlines: zones.geojson
  columns:
    [zone_id: zone, county: county_name, air_basin, lon, lat, acres, area_type, median_income,
     population, household_population, group_quarters, workers, households, hh_under_25k,
     hh_25k_50k, hh_50k_100k, hh_100k_150k, hh_150k_up, hh_size_1, hh_size_2, hh_size_3, hh_size_4,
     hh_size_5_plus, hh_workers_0, hh_workers_1, hh_workers_2, hh_workers_3_plus, age_0_4,
     age_5_17, age_18_24, age_25_64, age_65_up, k12_enrollment, college_enrollment, jobs,
     jobs_naics_11, jobs_naics_21, jobs_naics_22, jobs_naics_23, jobs_naics_31, jobs_naics_42,
     jobs_naics_44, jobs_naics_48, jobs_naics_51, jobs_naics_52, jobs_naics_53, jobs_naics_54,
     jobs_naics_55, jobs_naics_56, jobs_naics_61, jobs_naics_62, jobs_naics_71, jobs_naics_72,
     jobs_naics_81, jobs_naics_92, warehouse_jobs, high_cube_jobs]

subzone_table:
  file: subzones.csv
  per_zone: 2.74203  # published: 11,267 Tier 2 zones in 4,109 (SCAG 2019 validation, chapter 3)
  columns:
    [subzone_id: subzone, zone_id: zone, lon, lat, acres,
     population, household_population, group_quarters, workers, households, hh_under_25k,
     hh_25k_50k, hh_50k_100k, hh_100k_150k, hh_150k_up, hh_size_1, hh_size_2, hh_size_3, hh_size_4,
     hh_size_5_plus, hh_workers_0, hh_workers_1, hh_workers_2, hh_workers_3_plus, age_0_4,
     age_5_17, age_18_24, age_25_64, age_65_up, k12_enrollment, college_enrollment, jobs,
     jobs_naics_11, jobs_naics_21, jobs_naics_22, jobs_naics_23, jobs_naics_31, jobs_naics_42,
     jobs_naics_44, jobs_naics_48, jobs_naics_51, jobs_naics_52, jobs_naics_53, jobs_naics_54,
     jobs_naics_55, jobs_naics_56, jobs_naics_61, jobs_naics_62, jobs_naics_71, jobs_naics_72,
     jobs_naics_81, jobs_naics_92, warehouse_jobs, high_cube_jobs]

place_table:
  file: places.csv
  columns: [zone_id: zone, place: label]

gateway_table:
  file: gateways.csv
  columns: [zone_id: zone, station, name, lat, lon, daily_vehicles]

roads:
  dataset: synthetic-southern-california
  config: config.csv
  nodes: node.csv
  outside_county: 0
  rural_streets: 0.07  # calibrated to the lane miles of Table 4-7: the deserts have few roads
  arterial_junctions: 0.21  # calibrated to the same table
  uses: {all: 1, carpool 2: 2, carpool 3: 3, no trucks: 4}
  toll_classes: [car]
  toll_column: toll_{period}
  links:
    file: link.csv.gz
    columns:
      [link_id, from_node_id, to_node_id, directed, length, lanes, free_speed, capacity,
       facility_type, ft, area_type, grade, toll_flag, free_carpool, county: county_name, air_basin,
       route]

transit:
  file: gtfs/synthetic.zip
  url: https://example.org
  timezone: America/Los_Angeles
  currency: USD
  first_day: 2019-01-01
  last_day: 2019-12-31
  lots:
    file: park_and_ride.csv
    columns: [lot_id: node, lon, lat]

seeds:
  samples:
    - {households: seed_households.csv, persons: seed_persons.csv, size: 5000}
  sexes: [1, 2]
  household_columns:
    [household_id, home_zone_id: zone, income, hhsize: size, HHT, auto_ownership: vehicles,
     num_workers: workers]
  person_columns: [person_id, household_id, age, PNUM: number, sex, pemploy, pstudent, ptype]
