"""What a recipe may leave out, on the toy region."""

import numpy as np
import pandas as pd
import pytest

from evaluator.errors import EvaluatorError
from evaluator.region.arrays import apportion_evenly

FINER = "subzone_table: {file: fine.csv, per_zone: %s, columns: [zone, beds, farm]}\nplace_table"


def county_column(heading, west, east):
    edits = [("workers", heading), ("45000", west), ("22000", east)]
    return [("counties.csv", f"{old},", f"{old},{new},") for old, new in edits]


def test_a_small_share_survives_rounding():
    parts = apportion_evenly(np.full(100, 3), np.tile([1.0, 9.0, 0.0], (100, 1)))
    assert parts.sum(axis=0).tolist() == [30, 270, 0]
    assert (parts.sum(axis=1) == 3).all()


def test_the_median_income_is_the_middle_of_a_single_class(toy):
    zones = pd.read_csv(toy(("recipe.yaml", "beds,", "median_income,")) / "taz.csv")
    assert zones["median_income"].tolist() == np.where(zones["homes"] > 0, 45_500, 0).tolist()


def test_a_curve_is_scaled_to_the_counties_that_give_its_total(toy):
    zones = pd.read_csv(toy(*county_column("fee", 700, 11)) / "taz.csv")
    assert zones.groupby("county_name")["fee"].sum().to_dict() == {"West": 700, "East": 11}


@pytest.mark.parametrize("per_zone", [1, 10])
def test_finer_zones_keep_the_counts_and_change_nothing_else(toy, per_zone):
    out = toy(("recipe.yaml", "place_table", FINER % per_zone))
    zones, finer = pd.read_csv(toy() / "taz.csv"), pd.read_csv(out / "fine.csv")
    assert len(finer) == 20 * per_zone
    assert finer.groupby("zone").sum().reset_index(drop=True).equals(zones[["beds", "farm"]])
    assert pd.read_csv(out / "taz.csv").equals(zones)


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        (county_column("household_population", 90000, 50002), "csv:3: this is more than the pop"),
        ([("shares.csv", "income,households", "income,parents")], "csv:8: 'parents' is not known"),
        ([("recipe.yaml", "place_table", FINER % 0.5)], "recipe.yaml.*per_zone"),
    ],
)
def test_a_fault_names_its_place(toy, edits, message):
    with pytest.raises(EvaluatorError, match="(?s)" + message):
        toy(*edits)
