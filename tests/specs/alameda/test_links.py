"""Speeds and capacities (section 3.1), and bicycle speeds (section 5.4)."""

import numpy as np
import pandas as pd
import pytest

from tests.specs.small_region import edited, run

# By facility type: capacities and then speeds, from the core to rural areas.
TABLE_3_1 = {
    1: ([1700, 1700, 1750, 1750, 1800, 1800], [40, 40, 45, 45, 50, 50]),
    2: ([1850, 1850, 1900, 1900, 1950, 1950], [55, 55, 60, 60, 65, 65]),
    3: ([1300, 1300, 1450, 1450, 1500, 1500], [25, 25, 30, 30, 35, 40]),  # 12,300 is a misprint
    4: ([550, 600, 650, 650, 800, 850], [10, 10, 15, 20, 25, 30]),
    5: ([1300, 1300, 1400, 1400, 1400, 1400], [25, 25, 30, 30, 35, 35]),
    7: ([800, 850, 900, 900, 950, 950], [15, 20, 25, 25, 30, 35]),
    8: ([700, 700, 800, 800, 900, 900], [20, 20, 25, 25, 30, 30]),
    9: ([1900, 1900, 1950, 1950, 2000, 2000], [55, 55, 60, 60, 65, 65]),  # notes A to C
    10: ([900, 900, 950, 950, 980, 980], [20, 20, 25, 25, 35, 35]),  # notes J to L
}
PLAIN = {
    **{"length": 1.0, "lanes": 1, "aux": 0, "tos": 0, "area_type": 4},
    **{"free_speed": np.nan, "capacity": np.nan},
}
CASES = {
    **{f"{ft} {area}": {"ft": ft, "area_type": area} for ft in TABLE_3_1 for area in range(6)},
    **{
        f"{kind} {area}": {"ft": 7, "area_type": area, "bike_facility": kind}
        for kind in ("lane", "path")
        for area in range(6)
    },
    "operations system": {"ft": 2, "tos": 1},
    "coded speed": {"ft": 2, "free_speed": 48},
    "coded capacity": {"ft": 2, "capacity": 2222},
    "auxiliary": {"ft": 2, "lanes": 4, "aux": 1},
    "meter": {"ft": 5, "meter_rate": 600},
    "generous meter": {"ft": 5, "meter_rate": 1800},
}


@pytest.fixture(scope="module")
def links(region, tmp_path_factory):
    """The region's first streets, recoded as the cases."""
    given = pd.read_csv(region / "link.csv.gz", low_memory=False)
    given = given.astype({"free_speed": float, "capacity": float})
    rows = given.index[given.ft == 4][: len(CASES)]
    for row, case in zip(rows, CASES.values(), strict=True):
        for column, value in (PLAIN | case).items():
            given.loc[row, column] = value
    data = edited(region, tmp_path_factory.mktemp("links") / "data", {"link.csv.gz": given})
    return run(data, "link_tolls").tables["links"].iloc[rows].set_axis(list(CASES))


@pytest.mark.parametrize("ft", TABLE_3_1)
def test_a_link_with_nothing_coded_takes_table_3_1(links, ft):
    own = links.loc[[f"{ft} {area}" for area in range(6)]]
    capacities, speeds = TABLE_3_1[ft]
    assert list(own.hourly_capacity_am) == capacities
    assert list(60 / own.free_time) == pytest.approx(speeds)


@pytest.mark.parametrize(
    ("case", "capacity", "speed"),
    [
        ("operations system", 2000, 65),
        ("coded speed", 1950, 48),
        ("coded capacity", 2222, 65),
        ("auxiliary", 3.5 * 1950, 65),
    ],
)
def test_what_is_coded_on_a_suburban_freeway(links, case, capacity, speed):
    assert links.hourly_capacity_am[case] == capacity
    assert links.free_time[case] == pytest.approx(60 / speed)


def test_a_ramp_meter_holds_traffic_in_the_peaks_only(links):
    found = [links[f"hourly_capacity_{period}"]["meter"] for period in ("am", "md", "pm", "ev")]
    assert found == [600, 1400, 600, 1400]


def test_a_ramp_meter_adds_no_capacity(links):
    assert links.hourly_capacity_am["generous meter"] == 1400


@pytest.mark.parametrize(("kind", "low", "high"), [("7", 7, 9), ("lane", 12, 15), ("path", 15, 15)])
def test_bicycle_speeds_by_facility(links, kind, low, high):
    speeds = [60 / links.bike_time[f"{kind} {area}"] for area in range(6)]
    assert speeds == sorted(speeds)
    assert (speeds[0], speeds[-1]) == pytest.approx((low, high))


def test_freeways_and_their_ramps_are_closed_to_walking_and_cycling(links):
    assert [ft for ft in TABLE_3_1 if not links.is_street[f"{ft} 0"]] == [1, 2, 5, 8, 9]
