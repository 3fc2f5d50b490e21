"""A second recipe, with other names, codes and periods: two counties, and an island by bridge.

The mainland is the rectangle from 10.0 to 10.2 north and 20.0 to 20.4 east.
"""
# ruff: noqa: E501

from tests.support import write_files

SETTINGS = """
name: Toyland
description: Made up for tests.
zones: 20
seed: 5
periods: {peak: [7, 9], rest: [9, 31]}
zone_table:
  file: taz.csv
  outlines: taz.geojson
  columns: [taz: zone, county_name, homes: households, people: population, jobs, acres, workers,
            household_population, farm, shop, small, large, beds, fee, lat, lon]
place_table: {file: marks.csv, columns: [taz: zone, label]}
gateway_table: {file: cordon.csv, columns: [taz: zone, name, cars]}
roads:
  dataset: toy
  config: config.csv
  nodes: node.csv
  outside_county: 99
  uses: {anyone: 0, shared: 7}
  toll_classes: [car, truck]
  toll_column: "{class}_{period}"
  links:
    file: link.csv
    columns: [from_node_id, to_node_id, length, lanes, free_speed, capacity, kind: facility,
              limited_access, use, route, direction, county]
transit:
  file: feed.zip
  url: https://example.org
  timezone: UTC
  currency: EUR
  first_day: 2030-01-01
  last_day: 2030-06-30
  lots: {file: lots.csv, columns: [node, submode]}
seeds:
  samples: [{households: homes.csv, persons: people.csv, size: 300}]
  sexes: [8, 9]
  household_columns: [household_id, zone, size]
  person_columns: [household_id, age, sex]
"""

TABLES = {
    "counties": """county,code,population,households,jobs,workers
        West,11,100000,40000,50000,45000
        East,22,50001,20003,10007,22000""",
    "county_traits": """county,rural_share,group_quarters_share,detail
        East,0.1,0,1
        West,0.05,0.02,1""",
    "borders": """county,beyond,points
        West,outside,10 20.2; 10 20; 10.2 20; 10.2 20.2
        West,East,10 20.2; 10.2 20.2
        East,water,10 20.2; 10 20.4; 10.2 20.4; 10.2 20.2
        East,water,10.05 20.45; 10.05 20.55; 10.15 20.55; 10.15 20.45; 10.05 20.45""",
    "hills": "width,barrier,points",
    "districts": """district,code,county,bus_service
        Inland,1,West,Town bus
        Coast,2,East,""",
    "places": """place,city,district,lat,lon,radius,households,jobs,income,size,mix,label,own_zone,beds
        Capital,,Inland,10.1,20.1,3,30,40,1,2.4,plain,,,120
        Airfield,,Inland,10.16,20.04,0.5,0,4,1,2,plain,AIR,yes,
        Harbour,,Coast,10.1,20.35,2,10,5,1.2,2.5,plain,,,30
        Isle,,Coast,10.1,20.5,2,10,5,0.8,2.5,plain,,,""",
    "mixes": "mix,shop\nplain,1",
    "shares": """column,group,of,share,low,high,mean,by_density,by_income,by_size
        farm,sector,jobs,1,,,,-1,,
        shop,sector,jobs,3,,,,,,
        small,size,households,1,1,2,1.5,,,
        large,size,households,1,3,6,3.8,,,
        idle,workers,households,1,0,0,0,,,
        busy,workers,households,3,1,3,1.6,,,
        any_income,income,households,1,1000,90000,,,,
        childless,children,households,2,0,0,,,,
        parents,children,households,1,1,1,,,,""",
    "curves": "column,of,per,curve,times,decimals\nfee,jobs,households,0 1; 2 5,acres,2",
    "area_types": """area_type,code,least_density,exit_spacing,ramp_lanes,bus_lines,headway_peak,headway_rest
        country,7,0,4,1,0,,
        town,3,5,2,1,1,10,30""",
    "facilities": """facility,limited_access,speed_3,speed_7,capacity_3,capacity_7
        motorway,yes,60,70,2000,2100
        interchange,yes,40,40,1500,1500
        ramp,yes,30,30,1400,1400
        arterial,no,30,40,900,1000
        collector,no,20,30,600,700
        connector,no,15,15,0,0""",
    "junctions": "junction,lat,lon\nQuay,10.1,20.39\nLanding,10.1,20.46",
    "gateways": "gateway,lat,lon,cars\nFrontier,10.1,20.01,5000",
    "roads": """name,route,direction,facility,lanes,use,bridge,toll,managed_lanes,managed_use,managed_toll,points
        Main,A1,E,motorway,3,anyone,,,1,shared,Fast,Frontier; Quay
        Span,A1,E,motorway,2,anyone,yes,Span,,,,Quay; 10.1 20.42; Landing""",
    "tolls": """toll,code,direction,periods,car,truck
        Span,1,W,peak,300,900
        Fast,2,E,,100,0""",
    "services": """service,operator,submode,route_type,speed,stop_minutes,delay_per_mile,fare,fare_per_mile
        Town bus,Buses,bus,3,,,2,1.25,
        Train,Rails,train,2,60,1,,2,0.1""",
    "stations": "station,lat,lon,parking\nSouth,10.02,20.1,yes\nMiddle,10.1,20.1,\nNorth,10.18,20.1,",
    "lines": """line,service,one_way,headway_peak,headway_rest,stops
        Shuttle,Train,no,7.5,,South; Middle; North
        Coach,Town bus,yes,60,60,Isle; Capital""",
    "vehicles": "county,workers,vehicles_0,vehicles_1,vehicles_2\nWest,0,1,1,1\nEast,0,1,1,1",
    "household_types": """type,least_size,most_size,group_quarters,share,head_sex,partner_sex
        home,1,9,no,1,,
        hall,1,1,yes,1,,""",
    "person_types": """type,role,least_age,most_age,share,share_with_children
        earner,worker,20,60,1,1
        other,adult,20,90,1,1
        young,child,0,17,0,1""",
    "parameters": """name,value
        rural_jobs_per_household,0.5
        acres_per_household,1
        acres_per_job,0.4
        buildable_share,0.7
        job_weight,2.5
        junctions_per_zone,2
        least_junctions,40
        lane_miles_per_1000,2
        most_lanes,6
        circuity,1.1
        connector_lanes,9
        interchange_lanes,2
        bus_line_miles,8
        bus_walk_miles,0.3""",
}


def write_toy(folder, *edits):
    """Write the recipe. An edit is (file, old text, new text)."""
    files = {"recipe.yaml": SETTINGS}
    for name, text in TABLES.items():
        head, *rows = (line.strip() for line in text.splitlines())
        lines = [f"{head},status,source", *(f"{row},assumed,made up" for row in rows)]
        files[f"{name}.csv"] = "\n".join(lines) + "\n"
    for name, old, new in edits:
        assert old in files[name]
        files[name] = files[name].replace(old, new)
    return write_files(folder, files)
