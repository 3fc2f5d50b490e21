"""The residents' days, from the files that a run writes."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.specs.scag.southland import (
    PERIODS,
    SCAG,
    TELEMEDICINE_FACTOR,
    printed_share_at_home,
    run,
    written,
)
from tests.specs.sf.small_city import read_omx

DRIVING = ["drive_alone", "drive_2", "drive_3"]
PARK = ["conventional_park", "premium_park"]
KISS = ["conventional_kiss", "premium_kiss"]
MODES = [
    *(*DRIVING, "passenger", "conventional_walk", "premium_walk", *PARK, *KISS),
    *("walk", "bike", "taxi", "school_bus"),
]
TABLE_2_3 = {
    **{"primary": [11, 21], "building": [48, 22, 23], "making": [31, 42], "retail": [44, 81]},
    **{"business": [51, 54, 55, 56], "care": [61, 62], "finance": [52, 53]},
    **{"leisure": [71, 72], "government": [92]},
}
SHARED_BY_A_PARTY = ["origin_subzone", "destination_subzone", "depart", "arrive"]


@pytest.fixture(scope="module")
def households(whole):
    return written(whole, "households").set_index("household_id")


@pytest.fixture(scope="module")
def persons(whole, households):
    frame = written(whole, "persons").set_index("person_id")
    return frame.join(households[["autos", "income", "hhsize"]], on="household_id")


@pytest.fixture(scope="module")
def tours(whole):
    return written(whole, "tours").set_index("tour_id")


@pytest.fixture(scope="module")
def trips(whole, persons, tours):
    """Each person's trips in the order of the day, with some columns of the person and tour."""
    frame = written(whole, "trips").sort_values(["person_id", "sequence"], ignore_index=True)
    assert len(frame) > 30_000 and frame.notna().all(axis=None)
    own = ["home_subzone", "school_subzone", "work_subzone", "licensed", "autos", "age"]
    return frame.join(persons[own], on="person_id").join(tours.tour_type, on="tour_id")


@pytest.fixture(scope="module")
def subzones(southland):
    return pd.read_csv(southland / "subzones.csv").set_index("subzone_id")


def test_the_structural_checks_pass(whole):
    """The observed tables, and a limit of 1% on full zones, need the default region and sample."""
    checks = pd.read_csv(whole.out / "checks.csv")
    needs_more = checks.source.str.match(r"Tables? (5|6|10|12|14)-|Shadow prices")
    assert (~needs_more).sum() > 100
    assert list(checks.name[~needs_more & ~checks.passed]) == []
    for table in ("5-1", "5-2", "5-3", "6-1", "12-1", "12-3", "14-2", "14-5"):
        assert checks.source.str.match(rf"Table {table}\b").any(), table


def test_the_tables_have_the_columns_of_san_franciscos(whole):
    for table, columns in {
        "households": "household_id home_zone weight hhsize income",
        "persons": "person_id household_id age home_zone weight person_type work_zone",
        "tours": "tour_id person_id tour_type purpose origin destination mode weight depart arrive",
        "trips": "person_id tour_id sequence origin destination period mode weight depart arrive",
    }.items():
        assert set(columns.split()) <= set(written(whole, table)), table


@pytest.mark.parametrize(
    ("file", "count", "table", "column"),
    [
        ("work_arrangement/alternatives.csv", 18, "persons", "arrangement"),
        ("work_flexibility/alternatives.csv", 18, "persons", "schedule"),
        ("escorting/alternatives.csv", 49, "pupils", "escort"),
        ("mode_choice/modes.csv", 14, "trips", "mode"),
        ("population/person_types.csv", 8, "persons", "person_type"),
    ],
)
def test_the_reports_counts_of_alternatives(whole, file, count, table, column):
    rows = pd.read_csv(SCAG / file).drop(columns=["status", "source"])
    assert len(rows) == rows[column].nunique() == count
    chosen = set(whole.tables[table][column].dropna()) - {""}
    assert chosen <= set(rows[column]) and len(chosen) > count / 2


@pytest.mark.parametrize(
    ("role", "count", "types"),
    [("workers", 43, ["full_time", "part_time"]), ("students", 10, ["college", "teen"])],
)
def test_mandatory_patterns_are_carried_out(persons, trips, role, count, types):
    patterns = pd.read_csv(SCAG / "mandatory" / f"{role}.csv").pattern
    assert len(patterns) == patterns.nunique() == count
    chosen = persons.pattern[persons.person_type.isin(types) & (persons.day == "mandatory")]
    assert set(chosen) <= set(patterns)
    # The way back from a sub-tour starts no new episode of work.
    letters = trips.purpose[~trips.at_work].map({"work": "W", "business": "B", "school": "S"})
    made = letters.dropna().groupby(trips.person_id).sum()
    assert made[chosen.index].to_dict() == chosen.to_dict()


def test_twelve_accessibilities(whole):
    zones = pd.read_csv(whole.out / "tables" / "zones.csv").query("households > 0")
    measures = zones.filter(regex="^access_")
    assert len(measures.T.drop_duplicates()) == measures.shape[1] == 12
    assert np.isfinite(measures).all(axis=None)
    assert (measures.access_enough_cars > measures.access_few_cars).all()


def test_households_by_finer_zone_match(households, persons, trips, subzones):
    made = households.groupby("home_subzone").weight.sum()
    wanted = subzones.households + subzones.group_quarters
    assert made.to_dict() == pytest.approx(wanted[wanted > 0].to_dict())
    assert persons.household_id.value_counts().to_dict() == households.hhsize.to_dict()
    assert (trips.weight == trips.household_id.map(households.weight)).all()


def test_no_activities_overlap_and_no_duration_is_negative(trips):
    days = trips.groupby("person_id")
    assert (trips.sequence == days.cumcount() + 1).all()
    assert (trips.depart >= days.arrive.shift(fill_value=0)).all()
    assert (trips.arrive > trips.depart).all() and trips.arrive.max() <= 1440
    assert (trips.depart % 15 > 0).mean() > 0.2  # time is continuous


def test_periods_are_those_of_the_departures(trips):
    hours = 3 + trips.depart / 60
    names = ["nt", *PERIODS]
    periods = pd.cut(hours, [3, 6, 9, 15, 19, 21, 27], right=False, labels=names, ordered=False)
    assert (periods.astype(str) == trips.period).all()


def test_each_trip_starts_where_the_last_ended_and_the_day_at_home(trips, subzones):
    days = trips.groupby("person_id")
    last_end = days.destination_subzone.shift().fillna(trips.home_subzone)
    assert (trips.origin_subzone == last_end).all()
    assert (days.purpose.last() == "home").all()
    for purpose in ("home", "work", "school"):
        own = trips[trips.purpose == purpose]
        assert (own.destination_subzone == own[f"{purpose}_subzone"]).all()
    for end in ("origin", "destination"):
        assert (trips[f"{end}_subzone"].map(subzones.zone_id) == trips[end]).all()


def test_a_tour_runs_from_home_to_home(trips, tours):
    own = trips.groupby("tour_id")
    assert ((trips.purpose == "home") == (own.cumcount(ascending=False) == 0)).all()
    found = own.agg({"person_id": "first", "origin": "first", "depart": "min", "arrive": "max"})
    pd.testing.assert_frame_equal(found, tours[found.columns].sort_index(), check_dtype=False)
    assert (own.size() == tours.stops.sort_index() + 2).all()


def test_days_follow_the_daily_pattern_in_households_of_any_size(persons, trips):
    on_duty = trips.person_id[trips.purpose.isin(["work", "business", "school"])]
    assert set(on_duty) == set(persons.index[persons.day == "mandatory"])
    assert not persons.index[persons.day == "home"].isin(trips.person_id).any()
    large = persons[persons.hhsize > 5]
    assert large.hhsize.max() >= 9
    assert set(large.day) == set(persons.day) == {"mandatory", "non_mandatory", "home"}
    # Were only five in a household to travel, the rest would be at home.
    assert (large.day != "home").groupby(large.household_id).sum().max() >= 8


def test_only_licensed_people_with_a_car_drive(trips, persons):
    drivers = trips[trips["mode"].isin(DRIVING + PARK)]
    assert (drivers.licensed == 1).all() and (drivers.autos > 0).all()
    assert persons.age[persons.licensed == 1].min() == 16
    assert (trips.licensed == 0).any() and (trips.autos == 0).any()


def test_every_car_is_fetched_where_it_was_left_and_comes_home(trips):
    """Follows each car by the modes and places alone."""
    with_car = trips.tour_id[trips["mode"].isin(DRIVING + PARK)]
    from_lots = from_streets = 0
    car = None  # a finer zone, or ("lot", number). None between tours
    for trip in trips[trips.tour_id.isin(with_car)].itertuples():
        if car is None:
            assert trip.mode in DRIVING + PARK, trip
            car, on_foot = trip.home_subzone, False
        lot = ("lot", trip.lot_number)
        if trip.mode in DRIVING:
            assert car == trip.origin_subzone, trip
            car, from_streets = trip.destination_subzone, from_streets + on_foot
        elif trip.mode in PARK and trip.outbound:
            assert car == trip.origin_subzone and trip.lot_number > 0, trip
            car = lot
        elif trip.mode in PARK:
            assert car == lot, trip
            car, from_lots = trip.destination_subzone, from_lots + 1
        else:
            assert trip.mode in ("walk", "bike", "conventional_walk", "premium_walk"), trip
        on_foot = trip.mode not in DRIVING + PARK
        if trip.purpose == "home":
            assert car == trip.home_subzone and not on_foot, trip
            car = None
    assert from_lots > 0 and from_streets > 20


def test_joint_travellers_share_times_and_places(trips, households):
    joint = trips[trips.tour_type == "joint"]
    assert (joint.household_id.map(households.joint_travel) == "together").all()
    legs = joint.groupby(["household_id", *SHARED_BY_A_PARTY, "purpose"])
    party = legs.person_id.transform("nunique")
    assert len(joint) > 1000 and party.min() == 2 and party.max() >= 4
    assert (party.groupby(joint.tour_id).nunique() == 1).all()  # nobody joins or leaves
    for modes in legs["mode"].agg(sorted):
        driver = "drive_2" if len(modes) == 2 else "drive_3"
        riders = ["passenger"] * (len(modes) - 1)
        by_car = modes[0] in ("drive_3", driver) and modes[1:] == riders
        assert by_car or (len(set(modes)) == 1 and modes[0] not in DRIVING + PARK), modes


def test_children_share_times_and_places_with_their_escorts(whole, trips):
    """Who was promised a lift is in no output, so it comes from the run's own tables."""
    lifts = whole.tables["lifts"].join(whole.tables["runs"].is_made, on="run_id").query("is_made")
    keys = ["household_id", *SHARED_BY_A_PARTY]
    cars = trips[trips["mode"].isin(["drive_2", "drive_3"])].rename(columns={"person_id": "driver"})
    ways = {
        "out": trips.purpose == "school",
        "back": trips.groupby("person_id").purpose.shift() == "school",
    }
    for way, at_school in ways.items():
        promised = lifts[lifts.part == way].set_index("person_id").chauffeur_id
        rides = trips[at_school & trips.person_id.isin(promised.index)]
        assert len(rides) == len(promised) > 200 and set(rides["mode"]) == {"passenger"}
        found = rides.merge(cars[[*keys, "driver"]], on=keys)
        assert set(promised.items()) <= set(zip(found.person_id, found.driver, strict=True))


def test_a_car_has_seats_for_all_who_share_a_leg(trips):
    legs = trips.groupby("leg_id")
    assert (legs[["household_id", *SHARED_BY_A_PARTY]].nunique() == 1).all(axis=None)
    seats = trips["mode"].map({"drive_alone": 1, "drive_2": 2})
    assert not (legs.person_id.transform("size") > seats).any()


def test_work_from_home_follows_the_input(whole, persons):
    workers = persons[persons.arrangement.str.contains("_")]
    wanted = printed_share_at_home(workers.income)
    expected = whole.tables["persons"].arrangement_p_home[workers.index]
    at_home = workers.arrangement.str.contains("_home_")
    assert wanted.nunique() == 8
    for share, band in workers.groupby(wanted):
        mean = np.average(expected[band.index], weights=band.weight)
        assert mean == pytest.approx(share, abs=0.0005)
    assert at_home.sum() == pytest.approx(expected.sum(), abs=4 * np.sqrt(expected.sum()))
    assert ((workers.work_subzone == 0) == at_home).all()


def test_workers_stay_within_each_finer_zones_jobs(persons, subzones):
    """A zone's last sampled worker may pass the limit by part of its weight."""
    commuters = persons[persons.work_subzone != 0]
    assert set(commuters.industry) == set(TABLE_2_3)
    for industry, workers in commuters.groupby("industry"):
        jobs = subzones[[f"jobs_naics_{code}" for code in TABLE_2_3[industry]]].sum(axis=1)
        taken = workers.groupby("work_subzone").weight.agg(["sum", "max"])
        assert (jobs[taken.index] > 0).all()
        assert (taken["sum"] - taken["max"] <= jobs[taken.index]).all(), industry


def test_telemedicine_removes_its_share_of_errands(whole, persons, trips):
    errands = whole.tables["chores"].query("kind == 'maintenance'")
    ages = np.digitize(errands.person_id.map(persons.age), [18, 30, 45, 65, 75])
    shares = np.array([1.21, 0.67, 1.25, 1.28, 1.08, 1.59])[ages] * TELEMEDICINE_FACTOR / 100
    made = trips[(trips.purpose == "maintenance") & (trips.tour_type != "joint")]
    noise = np.sqrt((shares * (1 - shares)).sum())
    assert shares.sum() > 15 * noise
    assert len(errands) - len(made) == pytest.approx(shares.sum(), abs=4 * noise)


@pytest.mark.parametrize(
    ("vehicle", "modes"),
    [
        ("drive_alone", ["drive_alone", *PARK]),
        ("shared_2", ["drive_2", "taxi", *KISS]),
        ("shared_3", ["drive_3"]),
    ],
)
def test_car_matrices_hold_the_trips_weights(whole, trips, vehicle, modes):
    """A party shares one vehicle, and a drive to transit ends at the lot."""
    zones, matrices = read_omx(whole.out / "trips" / "residents.omx")
    cars = trips[trips["mode"].isin(modes)].drop_duplicates("leg_id")
    by_lot = cars["mode"].isin(PARK + KISS)
    lot_zone = cars.lot_number.map(whole.tables["lot_zones"].zone_id)
    starts = cars.origin.mask(by_lot & ~cars.outbound, lot_zone).map(zones.index)
    ends = cars.destination.mask(by_lot & cars.outbound, lot_zone).map(zones.index)
    for period in PERIODS:
        own, expected = cars.period == period, np.zeros((len(zones), len(zones)))
        np.add.at(expected, (starts[own], ends[own]), cars.weight[own])
        assert own.any()
        np.testing.assert_allclose(matrices[f"{vehicle}__{period}"], expected, rtol=1e-5)


def test_transit_matrices_hold_the_trips_weights(whole, trips):
    found = dict.fromkeys(MODES[4:10], 0.0)
    for name, matrix in read_omx(whole.out / "trips" / "transit_trips.omx")[1].items():
        found[re.sub("(_out|_back)?__.*", "", name)] += matrix.sum()
    riders = trips.groupby("mode").weight.sum().reindex(list(found), fill_value=0)
    assert found == pytest.approx(riders.to_dict(), rel=1e-5)
    assert set(trips["mode"]) <= set(MODES)


def test_partitions_give_the_same_days(whole, southland, tmp_path):
    parted = run(southland, out=tmp_path, partitions=3, telemedicine_factor=TELEMEDICINE_FACTOR)
    assert (whole.partitions, parted.partitions) == (1, 3)
    for name in "households", "persons", "tours", "trips":
        one, other = (written(result, name) for result in (whole, parted))
        key = one.columns[0]
        pd.testing.assert_frame_equal(
            other.sort_values(key, ignore_index=True),
            one.sort_values(key, ignore_index=True),
            check_exact=True,
        )
