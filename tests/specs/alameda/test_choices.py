"""The printed logit models, against arithmetic by hand."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

import evaluator
from evaluator.spec.nests import read_nests
from evaluator.spec.utilities import read_logit
from evaluator.state.state import State
from tests.specs.alameda import by_hand
from tests.specs.alameda.by_hand import AUTOS, INCOME, SUBMODES, TO_1989, Trip, shares
from tests.specs.small_region import ALAMEDA, run

# The spec's assumptions on how many trips each market makes.
PEAK_SHARE = {"work": 0.67, "shop": 0.47, "social": 0.42, "non_home": 0.44}
MOBILITY = {
    "shop": {"w0": (0.65, 1.00, 1.25), "w1": (0.60, 0.90, 1.15), "w2": (0.60, 0.85, 1.05)},
    "social": {"w0": (0.55, 0.90, 1.20), "w1": (0.60, 0.90, 1.10), "w2": (0.70, 0.95, 1.10)},
}
PURPOSES = [*PEAK_SHARE, "grade_school", "high_school", "college"]


def work_markets(trip, _):
    for q in INCOME:
        workers = {
            a: trip.households([q], ["w1"], [a]) + 2.5 * trip.households([q], ["w2"], [a])
            for a in AUTOS
        }
        for a in AUTOS:
            trips = trip.cell("pa", f"work_{q}") * workers[a] / sum(workers.values())
            yield trips, by_hand.work(trip, q, a)


def auto_markets(trip, purpose):
    makers = {
        (q, w, a): trip.households([q], [w], [a]) * rate
        for q in INCOME
        for w, rates in MOBILITY[purpose].items()
        for a, rate in zip(AUTOS, rates, strict=True)
    }
    for autos in AUTOS:
        own = [(q, w, count) for (q, w, a), count in makers.items() if a == autos]
        total = sum(count for *_, count in own)
        income = sum(INCOME[q] * count for q, _, count in own) / total * TO_1989 / 1000
        no_worker = sum(count for _, w, count in own if w == "w0") / total
        trips = trip.cell("pa", purpose) * total / sum(makers.values())
        yield trips, getattr(by_hand, purpose)(trip, autos, income, no_worker)


def one_market(trip, purpose):
    yield trip.cell("pa", purpose), getattr(by_hand, purpose)(trip)


def compare(result, purpose, origin, destination):
    """Assert that each mode has the trips worked by hand, and give the modes that have some."""
    markets = {"work": work_markets, "shop": auto_markets, "social": auto_markets}
    peak = PEAK_SHARE.get(purpose, 1)
    expected = Counter()
    for daypart, part in {"peak": peak, "off_peak": 1 - peak}.items():
        trip = Trip(result, origin, destination, daypart)
        for trips, tree in markets.get(purpose, one_market)(trip, purpose):
            for mode, share in shares(tree).items():
                expected[f"{mode}__{daypart}"] += part * trips * share
    expected = +expected
    found = +Counter({name: trip.cell(purpose, name) for name in result.matrices[purpose].matrices})
    assert dict(found) == pytest.approx(dict(expected), rel=2e-4, abs=1e-30)
    return {name.partition("__")[0] for name in found}


@pytest.mark.parametrize("purpose", PURPOSES)
def test_a_trip_to_the_core_with_every_mode_open(base, purpose):
    assert base.tables["zones"].AREATYPE[1] == 0
    assert compare(base, purpose, 4, 1) >= {*SUBMODES, "bike", "walk"}


@pytest.mark.parametrize(
    ("purpose", "place"),
    [
        *product(["work", "shop", "social", "college"], ["Stanford", "Berkeley"]),
        *product(["work", "shop", "social"], ["Palo Alto"]),  # it has no college here
    ],
)
def test_a_trip_to_a_cycling_town(base, purpose, place):
    zones = base.tables["zones"].index
    destination = base.tables["places"].set_index("place").ZONE[place]
    miles = base.matrices["by_bike"]["distance"][:, zones.get_loc(destination)]
    neighbour = next(zones[n] for n in np.argsort(miles) if zones[n] != destination)
    assert "bike" in compare(base, purpose, neighbour, destination)


def test_one_zone_of_the_workers_and_autos_model(base):
    """Tables 5.1A, 5.1B and 5.3, where all three legs of density count."""
    zones = base.tables["zones"]
    zone = zones.loc[(zones.TOTPOP / zones.TOTACRE).idxmax()]
    density = zone.TOTPOP / zone.TOTACRE
    access = zone.jobs_by_transit / zone.jobs_by_car
    assert density > 30 and 0 < access < 1.8
    size, flats = zone.HHPOP / zone.TOTHH, zone.MFDU / (zone.SFDU + zone.MFDU)
    by_autos = [
        0.5662 * flats + 4.732 * access,
        -0.05354 * 10 - 0.04987 * 20 - 2.506e-02 * (density - 30) + 2.361 * access,
        -0.07401 * 10 - 0.11170 * 20 - 2.724e-02 * (density - 30) - 1.0700 * flats,
    ]
    by_workers = [4.5390 * zone.SHPOP62P, 0, -12.1900 * zone.SHPOP62P]
    own = {  # the constant, the two legs of income, household size, and the final constant
        (0, 0): (1.615, 0, 0, 0, 2.0109),
        (0, 1): (3.084, 3.956e-02, 9.989e-03, 0, 1.7322),
        (0, 2): (1.679, 0.0888, 2.268e-02, 0.3311, 1.8069),
        (1, 0): (1.586, 0.2853, 4.776e-02, 0, 1.4574),
        (1, 1): (3.284, 0.3433, 5.624e-02, 0, 1.4003),
        (1, 2): (1.237, 0.3907, 7.682e-02, 0.5986, 1.0638),
        (2, 0): (-2.941, 0.9325, 0.2699, 1.3790, 0.6667),
        (2, 1): (-0.7834, 0.9719, 0.2866, 1.3790, -0.0271),
        (2, 2): (0, 1.0320, 0.3048, 1.3790, 0),
    }
    for quartile, dollars in INCOME.items():
        income = dollars * TO_1989 / 1000
        variables = 1, min(income, 25), max(0, min(income - 25, 50)), size, 1
        tree = {w: (theta, {}) for w, theta in enumerate([0.7451, 0.4477, 0.1968])}
        for (w, a), row in own.items():
            utility = sum(b * x for b, x in zip(row, variables, strict=True))
            tree[w][1][f"households_{quartile}_w{w}_a{a}"] = utility + by_workers[w] + by_autos[a]
        households = zone[f"HHINC{quartile.upper()}"]
        expected = {name: households * share for name, share in shares(tree).items()}
        assert {name: zone[name] for name in expected} == pytest.approx(expected, rel=2e-4)


@pytest.fixture(scope="module")
def weights():
    """For each segment of a step, what the spec gives each row's label and alternative."""
    model = evaluator.load(ALAMEDA, adjusted=False)
    steps = {inner.name: inner for step in model.steps for inner in step.inner}

    def read(name):
        step, files = steps[name], model.spec.files
        for segment in step.segments():
            case = step._case(State.of(model.spec), segment)
            tables = [files.table(file) for file in case.settings.utilities]
            nests = read_nests(case.settings.nests, files)
            terms = read_logit(tables, nests, case.constant_scope(), segment).terms
            yield {(term.label, term.alternative): term.weight for term in terms}

    return read


def test_the_terms_that_no_pair_above_meets(weights):
    assert next(weights("college_modes"))["palo_alto", "bike"] == 2.668  # Table 5.21
    rural = {m: w for (row, m), w in next(weights("grade_school_modes")).items() if row == "rural"}
    assert rural == dict.fromkeys(SUBMODES, 1.5440)  # Table 5.19


def test_time_is_worth_9_65_an_hour(weights):
    weight = next(weights("work_modes"))
    for mode in ("drive_alone", "shared_2", "shared_3"):
        value = 0.6 * weight["in_vehicle_car", mode] / weight[f"cost_{mode}", mode]
        assert round(value, 2) == 9.65
    for mode in SUBMODES + by_hand.LOT_MODES:
        minute = weight["in_vehicle_transit", mode]
        assert round(0.6 * minute / weight["cost_transit", mode], 2) == 9.65
        assert round(weight["wait", mode] / minute, 2) == 1.57
        assert round(weight["walk_transit", mode] / minute, 2) == 2.80


@pytest.mark.parametrize(
    ("step", "time", "printed"),
    [
        ("work_modes", "in_vehicle_transit", [8, 16, 10]),  # Table 5.15
        ("shop_modes", "time_transit", [1, 15, 0, 10]),  # Table 5.26
        ("non_home_modes", "in_vehicle_transit", [22, 19, 10, -1]),
    ],
)
def test_bonuses_over_the_local_bus_in_minutes(weights, step, time, printed):
    found = {
        tuple(
            round((w["final_submode", "local_bus"] - w["final_submode", mode]) / w[time, mode])
            for mode in SUBMODES[: len(printed)]
        )
        for w in weights(step)
    }
    assert found == {tuple(printed)}


def test_the_back_ends_agree_on_work_modes(base, region):
    other = run(region, "work_modes", backend="numexpr").matrices["work"]
    assert len(other.matrices) == 24
    for name in other.matrices:
        np.testing.assert_allclose(other[name], base.matrices["work"][name], rtol=1e-4, atol=1e-6)
