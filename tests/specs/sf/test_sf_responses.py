"""The assumed models, on people who live alone and differ in one thing at a time."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.specs.sf.small_city import run, write_scenario
from tests.specs.small_region import edited

POOR, RICH, MIDDLE_AGED, OLD = 15_000, 150_000, 40, 80
TRAITS = ["home_zone", "income", "age", "vehicles"]


@pytest.fixture(scope="module")
def experiment(full_region, tmp_path_factory):
    """With no controls, every zone gets an even mix of the seed."""
    folder = tmp_path_factory.mktemp("responses")
    seed = pd.DataFrame(
        product([POOR, RICH], [MIDDLE_AGED, OLD], [0, 1]), columns=["income", "age", "num_workers"]
    )
    seed = seed.assign(household_id=seed.index + 1, hhsize=1, HHT=4)
    persons = seed[["household_id", "age"]].assign(
        person_id=seed.household_id, PNUM=1, pemploy=3 - 2 * seed.num_workers, pstudent=3
    )
    files = {"seed_sf_households.csv": seed.drop(columns="age"), "seed_sf_persons.csv": persons}
    data = edited(full_region, folder / "data", files)
    kept = ["vehicles", "pattern", "home_tour_times"]
    scenario = write_scenario(folder, kept, population={"controls": []})
    return lambda until, **constants: run(
        data, scenario, adjusted=False, sample=0.05, constants=constants, until=until
    )


@pytest.fixture(scope="module")
def base(experiment):
    return experiment("tour_destination")


@pytest.fixture(scope="module")
def thin_transit(experiment):
    return experiment("home_tour_times", headway_factor=3)


def people(result):
    """Persons, with their household's traits and what the probabilities lead one to expect."""
    homes, persons = result.tables["households"], result.tables["persons"]
    homes = homes.assign(cars=sum(n * homes[f"vehicles_p_{n}"] for n in range(4)))
    return persons.join(homes[["income", "vehicles", "cars"]], "household_id").assign(
        goes_out=1 - persons.pattern_p_home,
        more_tours=persons.filter(regex="pattern_p_.*_more").sum(axis=1),
        stops=persons.filter(regex="pattern_p_.*stop").sum(axis=1) / (1 - persons.pattern_p_home),
    )


def not_working(result):
    """They have no commute, so that their zone and traits fix their probabilities."""
    return people(result).query("person_type == 'other_adult'")


def single_outings(result):
    """Days of one tour without stops, and the probability that it ends in the evening."""
    tours = result.tables["tours"]
    late = tours.filter(regex="time_p_.*_ev").sum(axis=1).set_axis(tours.person_id)
    return not_working(result).query("pattern == 'other'").join(late.rename("late"), how="inner")


def gains(frame, measure, trait, low, high):
    """What the trait adds to the measure, in each group that is otherwise alike."""
    means = frame.groupby(TRAITS)[measure].mean().unstack(trait)
    found = (means[high] - means[low]).dropna()
    assert len(found) >= 20
    return found


@pytest.mark.parametrize(
    ("measure", "trait", "low", "high"),
    [
        ("cars", "income", POOR, RICH),
        ("cars", "age", OLD, MIDDLE_AGED),
        ("goes_out", "income", POOR, RICH),
        ("goes_out", "age", OLD, MIDDLE_AGED),
        ("goes_out", "vehicles", 0, 1),
        ("more_tours", "income", POOR, RICH),
        ("more_tours", "vehicles", 0, 1),
        ("stops", "vehicles", 0, 1),
    ],
)
def test_vehicles_and_days(base, measure, trait, low, high):
    assert gains(not_working(base), measure, trait, low, high).min() > 0.01


@pytest.mark.parametrize(
    ("trait", "low", "high"),
    [("income", POOR, RICH), ("age", OLD, MIDDLE_AGED), ("vehicles", 0, 1)],
)
def test_who_stays_out_late(base, trait, low, high):
    assert gains(single_outings(base), "late", trait, low, high).min() > 0.005


def assert_farther(result, trips, trait, low, high):
    """The groups' mean logarithms of distance differ by over three standard errors."""
    skims = result.matrices["free_flow"]
    ends = (pd.Index(skims.zones).get_indexer(trips[end]) for end in ("origin", "destination"))
    lengths = pd.Series(np.log(skims["distance"][tuple(ends)]), trips.index).groupby(trips[trait])
    mean, error = lengths.mean(), lengths.sem()
    assert mean[high] - mean[low] > 3 * np.hypot(error[high], error[low])


def test_the_well_paid_work_farther_away(base):
    workers = people(base).query("person_type == 'worker'")
    commutes = workers.rename(columns={"home_zone": "origin", "work_zone": "destination"})
    assert_farther(base, commutes, "income", POOR, RICH)


@pytest.mark.parametrize(
    ("trait", "low", "high"),
    [("income", POOR, RICH), ("age", OLD, MIDDLE_AGED), ("vehicles", 0, 1)],
)
def test_who_goes_farther_on_other_tours(base, trait, low, high):
    tours = base.tables["tours"].query("purpose == 'other'")
    assert_farther(base, tours.join(people(base)[["income", "age"]], "person_id"), trait, low, high)


def change(before, after, measure):
    """From one run to the other, in each group of people who are alike."""
    means = [frame.groupby(TRAITS)[measure].mean() for frame in (before, after)]
    return (means[1] - means[0]).dropna()


def test_thin_transit_brings_more_cars(base, thin_transit):
    cars = change(not_working(base), not_working(thin_transit), "cars")
    assert cars.min() > -1e-6 and cars.mean() > 0.005


def test_thin_transit_costs_tours_only_to_those_without_a_car(base, thin_transit):
    tours = change(not_working(base), not_working(thin_transit), "more_tours")
    without, with_one = (tours.xs(count, level="vehicles") for count in (0, 1))
    assert without.max() < 1e-6 and without.mean() < -0.005
    assert with_one.abs().max() < 1e-6


def test_thin_transit_brings_people_home_earlier(base, thin_transit):
    late = change(single_outings(base), single_outings(thin_transit), "late")
    assert late.max() < 1e-6 and late.mean() < -0.005
