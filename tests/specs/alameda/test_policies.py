"""Prices, service and the forecast years move the results as they should."""

import numpy as np
import pytest

from tests.specs.alameda.by_hand import LOT_MODES, SUBMODES
from tests.specs.small_region import INCOMES, SECTORS, run

TRANSIT = SUBMODES + LOT_MODES
MEASURES = ["TOTPOP", "TOTHH", "TOTEMP", "EMPRES"]
PRODUCT_3 = {  # Appendix A: the trip-based model in 2040
    "San Francisco": [1_076_365, 447_340, 759_515, 559_923],
    "San Mateo": [898_704, 315_094, 445_047, 445_591],
    "Santa Clara": [2_407_473, 818_385, 1_229_588, 1_158_405],
    "Alameda": [1_980_038, 709_371, 956_964, 895_526],
    "Contra Costa": [1_328_458, 464_151, 467_342, 579_757],
    "Solano": [494_363, 168_706, 179_933, 224_059],
    "Napa": [158_792, 56_312, 89_550, 69_450],
    "Sonoma": [591_546, 220_740, 257_499, 284_856],
    "Marin": [274_489, 112_046, 129_144, 136_554],
}


def commuters(result, modes, origin=None, destination=None):
    """A day's work trips by these modes, in the region or between two counties."""
    work, county = result.matrices["work"], result.tables["zones"].COUNTY_NAME.to_numpy()
    trips = sum(work[f"{m}__{part}"].astype(float) for m in modes for part in ("peak", "off_peak"))
    return (trips[np.ix_(county == origin, county == destination)] if origin else trips).sum()


@pytest.fixture(scope="module")
def dear_bridges(region):
    return run(region, "work_modes", bridge_toll_factor=2)


def test_a_higher_bridge_toll_moves_commuters_from_cars_to_transit(base, dear_bridges):
    pair = "Alameda", "San Francisco"
    alone = ["drive_alone"]
    assert commuters(dear_bridges, alone, *pair) < 0.99 * commuters(base, alone, *pair)
    assert commuters(dear_bridges, TRANSIT, *pair) > 1.01 * commuters(base, TRANSIT, *pair)


def test_a_higher_bridge_toll_also_moves_those_who_pay_it_on_the_way_home(base, dear_bridges):
    pair = "San Francisco", "Alameda"
    assert commuters(dear_bridges, TRANSIT, *pair) > 1.01 * commuters(base, TRANSIT, *pair)


def test_a_higher_fare_moves_commuters_from_transit_to_cars(base, region):
    dear = run(region, "work_modes", fare_factor=1.5)
    assert commuters(dear, TRANSIT) < 0.99 * commuters(base, TRANSIT)
    assert commuters(dear, ["drive_alone"]) > commuters(base, ["drive_alone"])


def test_a_shorter_headway_draws_commuters_and_lowers_car_ownership(base, region):
    frequent = run(region, "work_modes", headway_factor=0.5)
    assert commuters(frequent, TRANSIT) > 1.01 * commuters(base, TRANSIT)
    assert commuters(frequent, ["drive_alone"]) < commuters(base, ["drive_alone"])
    before, after = (each.tables["zones"].household_autos.sum() for each in (base, frequent))
    assert after < before


def test_2020_reaches_the_printed_totals(region):
    """Tables 9.1 and 4.1. The document gives 2020 only for Alameda County."""
    zones = run(region, "land_use", "2020").tables["zones"]
    totals = zones.groupby("COUNTY_NAME")[MEASURES].sum()
    assert list(totals.loc["Alameda"])[:3] == pytest.approx([1_658_259, 604_647, 837_278])
    for county, later in PRODUCT_3.items():
        assert (totals.loc[county] < later).all()


@pytest.fixture(scope="module")
def year_2040(region):
    return run(region, "traffic", "2040", assignment_gap=0.05)


def test_2040_reaches_the_printed_totals(year_2040):
    zones = year_2040.tables["zones"]
    totals = zones.groupby("COUNTY_NAME")[MEASURES].sum()
    for county, printed in PRODUCT_3.items():
        assert list(totals.loc[county]) == pytest.approx(printed)
    assert zones[INCOMES].sum().sum() == pytest.approx(3_312_145)
    assert zones[SECTORS].sum().sum() == pytest.approx(4_514_582)
    assert zones.air_passengers.sum() == pytest.approx(333_704)  # Table 7.2


@pytest.mark.parametrize("period", ["am", "pm"])
def test_in_2040_only_carpools_of_three_ride_free(base, year_2040, period):
    now, then = (each.tables["links"].query("use == 2") for each in (base, year_2040))
    assert len(now) and (now[f"express_toll_{period}_shared_2"] == 0).all()
    assert now[f"open_{period}_shared_2"].all() and not now[f"open_{period}_drive_alone"].any()
    assert (then[f"express_toll_{period}_shared_2"] > 0).all()
    assert (then[f"express_toll_{period}_shared_3"] == 0).all()
    assert then[f"volume_{period}_shared_3"].sum() > 0
    assert then[f"volume_{period}_shared_2_toll"].sum() > 0
    assert then[f"volume_{period}_shared_2"].sum() == 0
    assert then[f"volume_{period}_drive_alone"].sum() == 0
