"""Trips of non-residents, from the data's own file or from the regional model."""

import numpy as np
import pytest

from tests.specs.sf.small_city import PERIODS, read_omx


@pytest.fixture(scope="module")
def given(full_region, printed):
    """The file's matrices, in the run's order of zones."""
    zones, matrices = read_omx(full_region / "nonresidents.omx")
    order = [zones.index(zone) for zone in printed.matrices["nonresidents"].zones]
    return {name: matrix[np.ix_(order, order)] for name, matrix in matrices.items()}


def passes(result, step):
    return sum(usage.ran for usage in result.usage if usage.name == step)


def test_the_regional_model_runs_only_without_a_file(shipped, printed):
    assert passes(shipped, "regional_work_modes") == 1
    assert [u.name for u in printed.usage if u.ran and u.name.startswith("regional")] == []


def test_the_file_gives_the_trips(printed, given):
    found = printed.matrices["nonresidents"]
    assert set(found.matrices) == set(given)
    for name, matrix in given.items():
        np.testing.assert_allclose(found[name], matrix, rtol=1e-6, err_msg=name)


def test_the_files_cars_reach_the_roads(printed, given):
    """No one else drives from one gateway to another."""
    zones, cars = printed.tables["zones"], printed.matrices["cars"]
    gateways = np.isin(cars.zones, zones.index[zones.is_gateway])
    through = np.ix_(gateways, gateways)
    assert gateways.sum() > 1 and len(cars.matrices) == 15
    for name in cars.matrices:
        np.testing.assert_allclose(cars[name][through], given[name][through], rtol=1e-6)


def test_the_files_riders_are_assigned_or_reported(printed, given):
    checks = printed.checks.set_index("name")
    for ride in ("drive_transit", "transit_drive"):
        for period in PERIODS:
            trips = given[f"{ride}__{period}"]
            has_path = printed.matrices[ride][f"in_vehicle__{period}"] > 0
            name = f"transit_assignment ({period}_{ride}): trips that reach their destination"
            assert checks.value[name] == pytest.approx(trips[has_path].sum(), rel=1e-5)
    (warning,) = [note.text for note in printed.state.notes if "have no path" in note.text]
    assert warning.startswith("In transit_assignment, ") and "_transit" in warning


@pytest.mark.parametrize(("model", "count"), [("shipped", 1), ("printed", 2)])
def test_residents_choose_on_congested_roads(request, model, count):
    result = request.getfixturevalue(model)
    links = result.tables["links"]
    assert passes(result, "trip_mode") == count
    assert (links.skimmed_time_am > 1.1 * links.free_time).sum() > 100
