import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from evaluator.errors import InputError, SpecError
from evaluator.formats.gtfs import read_feed
from evaluator.network.transit import read_gtfs
from tests.support import write_files

PERIODS = {"AM": (360, 540), "night": (1380, 180)}
FEED = {
    "agency.txt": "agency_id,agency_name\n1,Town Buses\n",
    "routes.txt": "route_id,route_type,route_desc,garage\n007,3,local,4\n",
    "stops.txt": """
        stop_id,stop_lon,stop_lat,zone_id,parent_station
        01,0,0,z1,
        1,0,0.01,z1,
        P,,,,S
        S,0,0.04,z2,
        unused,,,,
        """,
    "calendar.txt": """
        service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
        week,1,1,1,1,1,0,0,20240101,20240630
        """,
    "calendar_dates.txt": """
        service_id,date,exception_type
        week,20240102,2
        fair,20240103,1
        """,
    "trips.txt": """
        route_id,service_id,trip_id
        007,week,a
        007,week,b
        007,week,late
        007,fair,extra
        """,
    "stop_times.txt": """
        trip_id,arrival_time,departure_time,stop_id,stop_sequence
        a,7:00:00,7:00:00,01,1
        a,7:08:00,7:08:00,P,30
        a,,,1,2
        b,08:00:00,08:00:00,01,1
        b,08:04:00,08:06:00,1,2
        b,08:14:00,,P,3
        late,25:00:00,25:00:00,01,1
        late,25:01:00,25:01:00,1,2
        late,25:04:00,25:04:00,P,3
        extra,07:00:00,07:00:00,P,1
        extra,07:09:00,07:09:00,01,2
        """,
}
FARES = "fare_id,price,transfers,agency_id\n"


@pytest.fixture
def feed(tmp_path):
    def write(name="town", edits=(), **files):
        files = FEED | {f"{file}.txt": text for file, text in files.items()}
        for old, new in edits:
            assert any(old in text for text in files.values() if text)
            files = {file: text and text.replace(old, new) for file, text in files.items()}
        return write_files(tmp_path / name, {k: v for k, v in files.items() if v is not None})

    return write


def assert_same(one, other):
    for table in "patterns", "segments", "headways", "minutes", "dwells":
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table))


def test_a_timetable_becomes_patterns_with_headways_and_mean_times(feed):
    service = read_gtfs(feed(), PERIODS, "2024-01-04")
    assert service.headways.to_dict("list") == {"AM": [90], "night": [240]}
    # Trip a's blank time is a quarter of the way along.
    assert service.minutes.AM.tolist() == approx([(2 + 4) / 2, (6 + 8) / 2])
    assert service.minutes.night.tolist() == approx([1, 3])
    assert service.dwells.AM.tolist() == approx([0, 1])
    assert service.stops[["stop_id", "lat", "fare_zone", "station"]].to_numpy().tolist() == [
        ["01", 0, "z1", ""],
        ["1", 0.01, "z1", ""],
        ["P", 0.04, "z2", "S"],
    ]
    route = service.routes.iloc[0]
    assert (route.route_id, route.operator, route.route_desc) == ("007", "Town Buses", "local")
    assert (route.route_type, route.garage) == (3, 4)


def test_blank_times_follow_the_feeds_own_distances(feed):
    edits = [("stop_sequence", "stop_sequence,shape_dist_traveled"), ("P,30", "P,30,8")]
    edits += [("7:00:00,01,1", "7:00:00,01,1,0"), ("a,,,1,2", "a,,,1,2,6")]
    assert read_gtfs(feed(edits=edits), {"7": (420, 480)}).minutes["7"].tolist() == approx([6, 2])


def test_frequencies_count_by_their_overlap_with_a_period(feed):
    windows = "a,05:00:00,07:00:00,600\na,07:00:00,08:00:00,1200\na,22:00:00,26:00:00,1800\n"
    path = feed(frequencies="trip_id,start_time,end_time,headway_secs\n" + windows)
    service = read_gtfs(path, PERIODS)
    assert service.vehicles("AM") == approx([6 + 3 + 1])
    assert service.vehicles("night") == approx([6 + 1])


def test_pickup_and_drop_off_types_make_their_own_pattern(feed):
    edits = [("stop_sequence", "stop_sequence,pickup_type,drop_off_type")]
    edits += [("a,,,1,2", "a,,,1,2,1,3"), ("08:06:00,1,2", "08:06:00,1,2,2,1")]
    segments = read_gtfs(feed(edits=edits), PERIODS).segments
    assert segments.can_board.tolist() == [True, False, True, True, True, True]
    assert segments.can_alight.tolist() == [True, True, False, True, True, True]


def test_calendar_exceptions_and_the_typical_weekday(feed):
    path = feed()
    assert read_feed(path).date == datetime.date(2024, 1, 4)
    assert read_feed(path, 20240103).calls.trip.nunique() == 4
    for date in "2024-01-02", "20240106", datetime.date(2031, 1, 1):
        with pytest.raises(InputError, match="(?s)no trip runs.*Use 2024-01-04.*to 2024-06-28"):
            read_feed(path, date)
    with pytest.raises(SpecError, match="not a date"):
        read_feed(path, "01/02/2024")


def test_a_feed_with_dates_alone(feed):
    found = read_feed(feed(edits=[("week,a", "fair,a")], calendar=None))
    assert (found.date, found.calls.trip.nunique()) == (datetime.date(2024, 1, 3), 2)
    assert "2 trips have a service_id with no calendar, and never run" in found.notes


@pytest.mark.parametrize("folder", ["", "export/gtfs/"])
def test_a_zip_as_windows_saves_it(feed, tmp_path, folder):
    path = feed(frequencies="", transfers="from_stop_id,to_stop_id,transfer_type\n")
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        archive.writestr("__MACOSX/stop_times.txt", b"\0")
        for file in path.iterdir():
            text = file.read_text().replace("\n", "\r\n").replace(",", ", ")
            archive.writestr(folder + file.name.title(), text.encode("utf-8-sig"))
    assert_same(read_gtfs(tmp_path / "feed.zip", PERIODS), read_gtfs(path, PERIODS))


def test_clocks_that_wrap_or_say_pm(feed):
    times = [("25:00:00", "11:59:00 PM"), ("25:01:00", "0:00"), ("25:04:00", "12:03:00 AM")]
    assert_same(read_gtfs(feed("wrapped", times), PERIODS), read_gtfs(feed(), PERIODS))


def test_feeds_with_clashing_ids_and_their_own_dates(feed):
    fares = {"fare_attributes": FARES + "f,1,,\n"}
    later = feed("city", [("2024", "2030"), (",P,", ",Q,"), (" P,", " Q,")], **fares)
    service = read_gtfs([feed(**fares), later], PERIODS, ["2024-01-04", "2030-01-03"])
    assert service.stops.stop_id.tolist() == ["town:01", "town:1", "P", "city:01", "city:1", "Q"]
    assert service.routes.route_id.tolist() == ["town:007", "city:007"]
    assert service.routes.fare_system.tolist() == ["town:f", "city:f"]
    assert service.fares.fare_system.tolist() == ["town:f", "city:f"]
    assert service.patterns.route.tolist() == [0, 1, 1]
    assert service.segments.from_stop.tolist() == [0, 1, 3, 4, 5]
    assert service.sources.trips.tolist() == [3, 4]
    service.check()


def test_fare_rules_sort_routes_into_systems(feed):
    found = read_feed(
        feed(
            agency="agency_id,agency_name\n1,Town Buses\n2,Trains\n3,Free\n",
            routes="route_id,route_type,agency_id\n007,3,1\nx,3,1\nr,2,2\ns,2,2\nt,2,2\nu,3,3\n",
            fare_attributes=FARES + "pass,5,,1\ncash,2,1,1\nlow,1,0,1\nzone,4,,2\nvia,1,,2\n",
            fare_rules="""
                fare_id,route_id,origin_id,destination_id,contains_id
                low,x,,,
                zone,r,,,
                zone,s,,,
                zone,,z1,z2,
                via,,,,z1
                """,
        )
    )
    assert found.routes.fare_system.tolist() == ["cash", "low", *["Trains by zone"] * 2, "", ""]
    assert found.fares.to_numpy().tolist() == [
        ["cash", "", "", 2, 1],
        ["low", "", "", 1, 0],
        ["Trains by zone", "z1", "z2", 4, np.inf],
    ]
    assert found.notes == ["1 fares depend on the zones passed through, and are not used"]


def test_transfer_rules_reach_a_stations_platforms(feed):
    rules = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nS,1,2,90\n1,01,3,\n01,1,0,\n"
    transfers = read_feed(feed(transfers=rules)).transfers
    assert sorted(transfers.to_numpy().tolist()) == [[1, 0, np.inf], [2, 1, 1.5]]


def test_trips_on_demand_are_left_out_with_a_note(feed):
    edits = [("stop_sequence", "stop_sequence,location_id"), ("a,,,1,2", "a,,,,2,area")]
    found = read_feed(feed(edits=edits))
    assert found.calls.trip.nunique() == 2
    assert "1 trips run on demand, and are left out" in found.notes


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("a,,,1,2", "a,,,2,2"), "stop_times.txt:4: stop_id '2' is not in stops.txt"),
        (("a,,,1,2", "c,,,1,2"), "stop_times.txt:4: trip_id 'c' is not in trips.txt"),
        (("a,,,1,2", "a,,,1,30"), "stop_times.txt:4: the trip has two stops numbered 30"),
        (("a,,,1,2", "a,7h,,1,2"), "stop_times.txt:4: '7h' is not a time"),
        (("a,,,1,2", "a,7:09:00,,1,2"), "stop_times.txt:3: 7:08:00 is earlier"),
        (("b,08:14:00,", "b,,"), "stop_times.txt:7: a trip starts or ends with no time"),
        (("007,week,b", "7,week,b"), "trips.txt:3: route_id '7' is not in routes.txt"),
        (("007,week,b", "007,week,a"), "trips.txt:3: duplicate id"),
        (("1,0,0.01", "1,0,"), "stops.txt:3: stop_lat is not a number of degrees"),
        (("week,1,1", "Week,1,1"), "trips.txt:2: most trips have no days"),
        (("20240630", "30.6.24"), "calendar.txt:2: '30.6.24' is not a date"),
        (("stop_sequence", "stop_seq"), "there is no column 'stop_sequence'"),
    ],
)
def test_faults_name_their_line(feed, edit, message):
    with pytest.raises(InputError, match=message):
        read_feed(feed(edits=[edit]))


def test_what_is_not_one_feed_is_refused(feed, tmp_path):
    feed("both/one"), feed("both/other")
    (tmp_path / "page.zip").write_text("<html>")
    for path, message in (
        (tmp_path / "both", "several feeds here: one, other"),
        (tmp_path / "page.zip", "cannot be read as a zip"),
        (tmp_path / "absent.zip", "there is no file"),
        (feed("a", stop_times=None), "no stop_times.txt"),
        (feed("b", stops=None), "stops.txt is missing"),
        (feed("c", calendar=None, calendar_dates=None), "neither calendar.txt nor"),
    ):
        with pytest.raises(InputError, match=message):
            read_feed(path)
