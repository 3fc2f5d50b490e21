"""A bus from zone 1 to a station, and a train from there to zone 2. A lot lies at the station."""

import pytest

from evaluator import InputError
from tests.support import error_of, run_spec

FILES = {
    "zones.csv": "zone,lon,lat\n1,0,0\n2,0.2,0",
    "lots.csv": "lot,lon,lat\nP,0.1,0",
    "node.csv": "node_id,zone_id,x_coord,y_coord\n1,1,0,0\n2,2,0.2,0\n3,,0,0\n4,,0.1,0\n5,,0.2,0",
    "link.csv": """
        link_id,from_node_id,to_node_id,directed,length,free
        1,1,3,0,0,1
        2,3,4,0,7,10
        3,4,5,0,7,10
        4,5,2,0,0,1
        """,
    "gtfs/agency.txt": "agency_id,agency_name\nA,Lines",
    "gtfs/calendar.txt": """
        service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
        W,1,1,1,1,1,0,0,20240101,20241231
        """,
    "gtfs/routes.txt": "route_id,agency_id,route_type,route_desc\nB,A,3,bus\nR,A,2,rail",
    "gtfs/stops.txt": "stop_id,stop_lat,stop_lon\nhome,0,0\nstation,0,0.1\ntown,0,0.2",
    "gtfs/trips.txt": "route_id,service_id,trip_id\nB,W,b\nR,W,r",
    "gtfs/stop_times.txt": """
        trip_id,arrival_time,departure_time,stop_id,stop_sequence
        b,06:00:00,06:00:00,home,1
        b,06:20:00,06:20:00,station,2
        r,06:00:00,06:00:00,station,1
        r,06:08:00,06:08:00,town,2
        """,
    "gtfs/frequencies.txt": """
        trip_id,start_time,end_time,headway_secs
        b,06:00:00,09:00:00,1200
        r,06:00:00,09:00:00,600
        """,
    "gtfs/fare_attributes.txt": """
        fare_id,price,currency_type,payment_method,transfers
        b,1,USD,0,0
        r,3,USD,0,0
        """,
    "gtfs/fare_rules.txt": "fare_id,route_id\nb,B\nr,R",
}


def files(task, service="", date="2024-03-05"):
    model = f"""
        tables:
          zones: {{file: zones.csv, index: zone}}
          lots: {{file: lots.csv, index: lot}}
        networks: {{roads: {{nodes: node.csv, links: link.csv}}}}
        transit:
          lines:
            feeds: {{file: gtfs, date: {date}}}
            periods: {{am: [6:00, 9:00]}}
            submode: route_desc
            roads: {{network: roads, time: free}}
            lots: {{stations: {{table: lots, submodes: "'rail'", parking_cost: 2}}}}
            {service}
        steps:
          - {{name: paths, kind: transit, service: lines, period: am,
             segments: {{way: [walk, drive]}},
             paths: {{access: "{{way}}", lots: stations, must_use: rail, transfer_penalty: 2 * 2}},
             {task}}}
        """
    return FILES | {"model.yaml": model}


SKIMS = (
    "skims: [cost, in_vehicle_bus, first_wait, transfer_wait, fare, drive_time], into: 'by_{way}'"
)


def cells(result, name):
    return [float(matrix[0, 1]) for matrix in result.matrices[name].values()]


def test_skims_by_hand(tmp_path):
    result = run_spec(tmp_path, files(SKIMS))
    assert cells(result, "by_walk") == pytest.approx([10 + 20 + 5 + 4 + 8, 20, 10, 5, 4, 0])
    assert cells(result, "by_drive") == pytest.approx([11 + 5 + 8, 0, 5, 0, 3, 11])


def test_buses_and_drives_follow_the_roads_and_service_can_change(tmp_path):
    service = "fare_factor: 2\n            headway_factor: 0.5 if route_desc == 'bus' else 1"
    result = run_spec(tmp_path, files(SKIMS + ", road_time: free * 1.5", service))
    assert cells(result, "by_walk") == pytest.approx([5 + 25 + 5 + 4 + 8, 25, 5, 5, 8, 0])
    assert cells(result, "by_drive")[-1] == pytest.approx(16.5)


def test_assignment_gives_boardings_drive_legs_and_buses(tmp_path):
    task = (
        "trips: '(30 if way == \"walk\" else 12) * (orig < dest)', drive_legs: legs, buses: buses"
    )
    result = run_spec(tmp_path, files(task))
    assert result.tables["routes"]["boardings"].to_dict() == pytest.approx({"B": 30, "R": 42})
    assert result.tables["stops"]["alightings"].to_dict() == pytest.approx(
        {"home": 0, "station": 30, "town": 42}
    )
    assert result.tables["legs"].to_dict("records") == [
        {
            "way": "drive",
            "end": "access",
            "lot": "P",
            "zone_id": 1,
            "origin_node": 1,
            "destination_node": 4,
            "trips": 12,
        }
    ]
    assert result.tables["links"]["buses"].tolist() == [0, 9, 0, 0, 0, 0, 0, 0]
    assert result.passed


def test_trips_with_no_path_are_not_lost(tmp_path):
    with pytest.raises(InputError, match="5 trips .* no transit path"):
        run_spec(tmp_path, files("trips: 5 * (orig > dest)"))


@pytest.mark.parametrize(
    ("spec", "told"),
    [
        (files(SKIMS.replace("fare", "fair")), "'fare'"),
        (files(SKIMS, date="2024-03-09"), "2024-03-0"),
        (files("suffix: a"), "no clear task"),
    ],
)
def test_mistakes(tmp_path, spec, told):
    assert told in error_of(tmp_path, spec)
