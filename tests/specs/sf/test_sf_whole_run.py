"""The files that a run of the shipped model writes."""

import numpy as np
import pandas as pd
import pytest

from tests.specs.sf.small_city import PERIODS, read_omx, run
from tests.specs.small_region import edited

SHARED = {"shared_2", "shared_3"}
WALK_ACCESS = {"walk_local", "walk_muni", "walk_premium", "walk_bart"}
DRIVE_ACCESS = {"drive_premium", "premium_drive", "drive_bart", "bart_drive"}
TABLE_6 = {
    "driver": {"drive_alone", *SHARED, "walk"},
    "walk": {"walk"},
    "bike": {"walk", "bike"},
    "passenger": {*SHARED, "walk", "bike"},
    "walk_transit": {*SHARED, "walk", "bike", *WALK_ACCESS},
    "drive_transit": {*SHARED, "walk", "bike", *WALK_ACCESS, *DRIVE_ACCESS},
}
TRIP_MODES = sorted(set().union(*TABLE_6.values()))
TRIP_COLUMNS = [
    *("person_id", "tour_id", "sequence", "origin", "destination", "period", "mode", "weight")
]


def table(result, name):
    frame = pd.read_parquet(result.out / "tables" / f"{name}.parquet")
    return frame.astype(dict.fromkeys(frame.select_dtypes("category"), str))


@pytest.fixture(scope="module")
def persons(shipped):
    return table(shipped, "persons").set_index("person_id")


@pytest.fixture(scope="module")
def tours(shipped):
    return table(shipped, "tours").set_index("tour_id")


@pytest.fixture(scope="module")
def trips(shipped):
    """Each person's trips, in the order of the day."""
    frame = table(shipped, "trips")[TRIP_COLUMNS]
    assert len(frame) > 10_000 and frame.notna().all(axis=None)
    return frame.sort_values(["person_id", "sequence"], ignore_index=True)


def cells(zones, trips):
    return tuple(trips[end].map(zones.index).to_numpy() for end in ("origin", "destination"))


def test_households_by_zone_match(shipped, region):
    zones = pd.read_csv(region / "zones.csv").set_index("ZONE")
    wanted = zones.TOTHH[(zones.COUNTY_NAME == "San Francisco") & (zones.TOTHH > 0)]
    households = table(shipped, "households")
    made = households.groupby("home_zone").weight.sum()
    assert made.to_dict() == pytest.approx(wanted.to_dict(), abs=1e-6)
    assert len(households) == pytest.approx(0.01 * wanted.sum(), abs=len(wanted))


def test_persons_and_trips_follow_their_households(shipped, persons, trips):
    households = table(shipped, "households").set_index("household_id")
    assert households.index.is_unique and persons.index.is_unique
    assert persons.household_id.value_counts().to_dict() == households.hhsize.to_dict()
    assert (persons.home_zone == persons.household_id.map(households.home_zone)).all()
    assert (trips.weight == trips.person_id.map(persons.household_id).map(households.weight)).all()


def test_every_day_starts_and_ends_at_home(persons, trips):
    days = trips.groupby("person_id").agg(start=("origin", "first"), end=("destination", "last"))
    home = persons.home_zone[days.index]
    assert (days.start == home).all()
    assert (days.end == home).all()


def test_each_trip_starts_where_the_last_ended(trips):
    days = trips.groupby("person_id")
    assert (trips.sequence == days.cumcount() + 1).all()
    assert (trips.origin == days.destination.shift())[trips.sequence > 1].all()


def test_periods_never_run_backwards(trips):
    assert set(trips.period) == set(PERIODS)
    assert trips.period.map(PERIODS.index).groupby(trips.person_id).diff().min() == 0


def test_each_tour_is_made_as_planned(tours, trips):
    own = trips.merge(tours, on="tour_id", suffixes=("", "_tour"))
    own["leg"] = own.groupby("tour_id").cumcount()
    assert (
        own.tour_id.value_counts().to_dict()
        == (tours.stops_before + tours.stops_after + 2).to_dict()
    )
    assert tours.stops_before.max() == tours.stops_after.max() == 4
    first, turn = own[own.leg == 0], own[own.leg == own.stops_before + 1]
    last = own.groupby("tour_id").tail(1)
    assert ((first.origin == first.origin_tour) & (first.period == first.time_out)).all()
    assert ((turn.origin == turn.destination_tour) & (turn.period == turn.time_back)).all()
    assert (last.destination == last.origin_tour).all()


def test_only_a_subtour_interrupts_a_tour_and_it_leaves_from_work(persons, tours, trips):
    spans = tours.join(trips.groupby("tour_id").sequence.agg(["min", "max", "size"]))
    work = spans[spans.purpose == "work"]
    subtours = spans[spans.purpose == "subtour"].merge(
        work, how="left", on="person_id", suffixes=("", "_work"), validate="m:1"
    )
    assert len(subtours) > 100
    assert (work.destination == work.person_id.map(persons.work_zone)).all()
    assert (subtours.origin == subtours.destination_work).all()
    assert (subtours["min"] > subtours.min_work + subtours.stops_before_work).all()
    assert (subtours["max"] < subtours.max_work - subtours.stops_after_work).all()
    inside = spans.person_id.map(subtours.groupby("person_id")["size"].sum()).fillna(0)
    length = spans["size"] + inside * (spans.purpose == "work")
    assert (spans["max"] - spans["min"] + 1 == length).all()


def test_cars_and_bicycles_are_used_only_where_they_are(tours, trips):
    commutes = tours[tours.purpose == "work"].set_index("person_id")["mode"]
    rides = tours[(tours.purpose == "subtour") & tours["mode"].isin(["driver", "bike"])]
    assert len(rides) > 10 and (rides["mode"] == rides.person_id.map(commutes)).all()
    driven = trips[trips.tour_id.map(tours["mode"]) == "driver"].groupby("tour_id")["mode"]
    assert {*driven.first(), *driven.last()} == {"drive_alone", *SHARED}


def test_no_trip_uses_a_mode_that_its_tour_forbids(tours, trips):
    used = trips["mode"].groupby(trips.tour_id.map(tours["mode"])).agg(set)
    assert {main: used[main] - allowed for main, allowed in TABLE_6.items()} == {
        main: set() for main in used.index
    }


def test_who_may_make_which_tour(shipped, persons, tours):
    vehicles = table(shipped, "households").set_index("household_id").vehicles
    own = tours.join(persons[["age", "person_type"]], "person_id").join(vehicles, "household_id")
    drivers = own[own["mode"].isin(["driver", "drive_transit"])]
    assert drivers.age.min() >= 16 and drivers.vehicles.min() == 1
    assert set(own.purpose[own["mode"] == "drive_transit"]) == {"work"}
    assert own.groupby("purpose").person_type.agg(set).to_dict() == {
        "work": {"worker"},
        "subtour": {"worker"},
        "school": {"student", "child"},
        "other": {"worker", "student", "child", "other_adult"},
    }


def test_every_trip_has_a_path(shipped, trips):
    for (mode, period), own in trips.groupby(["mode", "period"]):
        time = "in_vehicle" if mode in WALK_ACCESS | DRIVE_ACCESS else "time"
        file, name = {"walk": ("on_foot", "distance"), "bike": ("by_bike", "time")}.get(
            mode, (mode, f"{time}__{period}")
        )
        zones, skims = read_omx(shipped.out / "skims" / f"{file}.omx")
        values = skims[name][cells(zones, own)]
        assert ((values > 0) & (values < 1440)).all(), (mode, period)


def test_the_trip_tables_are_the_weighted_trips(shipped, trips):
    zones, found = read_omx(shipped.out / "trips" / "residents.omx")
    expected = {f"{m}__{p}": np.zeros((len(zones),) * 2) for m in TRIP_MODES for p in PERIODS}
    for (mode, period), own in trips.groupby(["mode", "period"]):
        np.add.at(expected[f"{mode}__{period}"], cells(zones, own), own.weight.to_numpy())
    assert found.keys() == expected.keys()
    for name, matrix in expected.items():
        np.testing.assert_allclose(found[name], matrix, rtol=1e-6, err_msg=name)


def test_every_car_is_counted_once(shipped):
    residents, nonresidents, tourists, cars = (
        read_omx(shipped.out / "trips" / f"{name}.omx")[1]
        for name in ("residents", "nonresidents", "tourists", "cars")
    )
    for period in PERIODS:
        for mode, people in {"drive_alone": 1, "shared_2": 2, "shared_3": 3.5}.items():
            name = f"{mode}__{period}"
            others = nonresidents[name] + shipped.matrices["visitors"][name]
            parties = tourists[f"car__{period}"] / 1.69 if mode == "shared_2" else 0
            np.testing.assert_allclose(
                cars[name], residents[name] / people + others + parties, 1e-5
            )


def test_the_checks_of_conservation_and_of_the_population_pass(shipped):
    checks = pd.read_csv(shipped.out / "checks.csv")
    for kind in ("conserved", "gained or lost", "sum to 1", "population:", "at home"):
        own = checks[checks.name.str.contains(kind)]
        assert len(own) >= 2, kind
        assert list(own.name[~own.passed]) == []


def diary(result):
    frame = result.tables["trips"][TRIP_COLUMNS].sort_index()
    return frame.astype({"period": str, "mode": str})


def test_one_thread_and_shuffled_rows_give_the_same_trips(shipped, region, tmp_path):
    files = ["zones.csv", "seed_sf_households.csv", "seed_sf_persons.csv"]
    shuffled = {
        name: pd.read_csv(region / name, dtype=str).sample(frac=1, random_state=0) for name in files
    }
    again = run(edited(region, tmp_path / "data", shuffled), seed=1, threads=1, until="trip_mode")
    pd.testing.assert_frame_equal(diary(again), diary(shipped), check_exact=True)


def test_partitions_give_the_same_trips(shipped, region):
    again = run(region, seed=1, partitions=3, until="trip_mode")
    assert again.partitions == 3
    pd.testing.assert_frame_equal(diary(again), diary(shipped), check_exact=True)


def test_another_seed_gives_other_trips(shipped, region):
    one, other = diary(shipped), diary(run(region, seed=2, until="trip_mode"))
    assert other.weight.sum() == pytest.approx(one.weight.sum(), rel=0.05)
    assert len(one.merge(other)) < 0.1 * len(one)
