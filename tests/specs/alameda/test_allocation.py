"""Allocation of regional land use to smaller zones (chapter 4)."""

import pandas as pd
import pytest

from tests.specs.small_region import SECTORS, edited, run


@pytest.fixture(scope="module")
def allocated(region_with_parents):
    return run(region_with_parents, "land_use")


def test_30_percent_of_1000_retail_jobs(allocated):
    assert list(allocated.tables["zones"].RETEMPN.loc[[1, 2]]) == pytest.approx([300, 700])


def test_with_no_prior_shares_jobs_follow_the_area(allocated):
    zones = allocated.tables["zones"].loc[[3, 4]]
    assert list(zones.TOTACRE) == [500, 1500]
    assert list(zones.TOTEMP) == pytest.approx([1500, 4500])
    assert list(zones.RETEMPN) == pytest.approx([250, 750])


def test_a_reviewed_figure_stands(allocated):
    zones = allocated.tables["zones"]
    for reviewed, field in [("REVIEWED_EMP", "TOTEMP"), ("REVIEWED_HH", "TOTHH")]:
        zone = zones.loc[zones[reviewed].idxmax()]
        assert zone[field] == pytest.approx(zone[reviewed])


def test_only_a_review_beyond_1_percent_fails_the_control(allocated):
    checks = allocated.checks.set_index("name")
    assert checks.index.str.endswith("against the regional control").sum() == 18
    failed = checks[~checks.passed]
    assert list(failed.index) == ["Jobs in Alameda against the regional control"]
    assert list(failed.value / failed.target) == pytest.approx([1.02])


def test_the_sectors_of_each_zone_add_up_to_its_jobs(allocated):
    zones = allocated.tables["zones"]
    assert list(zones[SECTORS].sum(axis=1)) == pytest.approx(list(zones.TOTEMP))


def test_parent_zones_need_no_column_that_zones_may_lack(region_with_parents, tmp_path):
    """The regional agency's own zone table, the natural parent, has no grade-school enrolment."""
    files = {
        name: pd.read_csv(region_with_parents / name).drop(columns="GRADEENROLL")
        for name in ("zones.csv", "parent_zones.csv")
    }
    result = run(edited(region_with_parents, tmp_path / "data", files), "land_use")
    children = files["parent_zones.csv"].AGE0519.sum()
    assert result.tables["zones"].GRADEENROLL.sum() == pytest.approx(children, rel=0.01)
