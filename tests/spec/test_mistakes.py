"""Each mistake is found before any step runs, with its place and a fix."""

import pytest

from tests.small_model import small_model
from tests.support import error_of

U, C, N, M = "mode/utilities.csv", "mode/coefficients.csv", "mode/nests.yaml", "model.yaml"


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ((U, "autos == 0", "auto == 0"), ["utilities.csv:2", "cell C2", "Did you mean 'autos'?"]),
        ((U, "home.jobs", "home.job"), ["utilities.csv:5", "in zones", "'jobs'"]),
        ((U, "home.jobs", "hom.jobs"), ["utilities.csv:5", "'home'"]),
        ((U, "road.time", "road.tim"), ["utilities.csv:3", "'time'"]),
        ((U, "road.time", "roads.time"), ["utilities.csv:3", "'road'"]),
        ((U, ", period]", "]"), ["utilities.csv:3", "needs a period", "AM, MD"]),
        ((U, "autos == 0", "autos = 0"), ["utilities.csv:2", "syntax error", "=="]),
        ((U, "autos == 0", "__import__('os')"), ["utilities.csv:2", "runs no code"]),
        ((U, "autos == 0", "purpose"), ["utilities.csv:2", "text"]),
        ((U, "autos == 0", ""), ["utilities.csv:2", "blank"]),
        ((U, "in_vehicle", "in_vehical"), ["utilities.csv:3", "cell D3", "'in_vehicle'"]),
        ((U, "unavailable", "unavailible"), ["utilities.csv:2", "'unavailable'"]),
        ((U, "-0.5", "--0.5"), ["utilities.csv:6", "two minus signs"]),
        ((U, "-0.5", "#NAME?"), ["utilities.csv:6", "cell F6", "#NAME?"]),
        ((U, ",expression,", ",formula,"), ["utilities.csv:1", "no column 'expression'"]),
        ((C, "-0.1", "-0.1.2"), ["coefficients.csv:2", "cell B2", "not a number"]),
        ((C, "theta,0.5", "density,0.5"), ["coefficients.csv:5", "coefficients.csv:3"]),
        ((C, "assumed", "asumed"), ["coefficients.csv:3", "'assumed'"]),
        ((C, "theta,0.5", "theta,-0.5"), ["nests.yaml:2", "above 0"]),
        (
            (N, "[drive, bus]", "[drive, bus]\n        - {name: slow, theta: 1, of: [bus]}"),
            ["nests.yaml:4", "two nests"],
        ),
        ((N, "bus]", "buss]"), ["nests.yaml:3", "'bus'"]),
        ((N, "theta: theta", "teta: theta"), ["nests.yaml:2", "'theta'"]),
        (
            ("tours.csv", "7,30,10", "7,30,99"),
            ["utilities.csv:3", "tours.csv:4", "zone 99", "road.omx"],
        ),
        (("tours.csv", "7,30,10,MD", "7,30,10,PM"), ["utilities.csv:3", "tours.csv:4", "'PM'"]),
        (("tours.csv", "7,30", "7,31"), ["tours.csv:4", "cell B4", "31 is not in zones"]),
        (("tours.csv", "7,30", "9007199254740992,30"), ["tours.csv:4", "duplicate id", "line 2"]),
        (("zones.csv", "30,70", "30,7o"), ["utilities.csv:5", "zones.csv:4"]),
        ((M, "file: tours.csv", "file: tour.csv"), ["model.yaml:8", "'tours.csv'"]),
        ((M, "mode/utilities.csv", "mode/utility.csv"), ["model.yaml:18", "'utilities.csv'"]),
        ((M, "kind: choice", "kind: chose"), ["model.yaml:16", "'choice'"]),
        ((M, "choosers: tours", "chooser: tours"), ["model.yaml:17", "'choosers'"]),
        ((M, "choosers: tours", "choosers: tour"), ["model.yaml:17", "'tours'"]),
        ((M, "logsum,", "logsums,"), ["model.yaml:21", "'logsum'"]),
        ((M, "by: home_zone", "by: hom_zone"), ["hom_zone"]),
        ((M, "table: zones", "table: zone"), ["zone"]),
        ((M, "index: tour_id", "index: tourid"), ["tours.csv:1", "'tour_id'"]),
        ((M, "tables: [tours]", "tables: [tour]"), ["model.yaml:23", "'tours'"]),
        (
            (M, "cents_per_mile: 20", "cents_per_mile: 20\n          autos: 1"),
            ["utilities.csv:2", "both a column and a constant"],
        ),
        ((M, "name: Small model", "name: a\n        name: b"), ["model.yaml:3", "twice"]),
        ((M, "format: 1", "format: 9"), ["model.yaml:1", "format 9"]),
        ((M, "outputs:", "output:"), ["model.yaml:22", "'outputs'"]),
        ((M, "[tours]", "[tours"), ["model.yaml:23", "not valid YAML"]),
    ],
)
def test_mistake(tmp_path, change, told):
    message = error_of(tmp_path, small_model(tmp_path, change))
    for part in told:
        assert part in message


def test_a_fault_in_a_late_step_stops_the_early_ones(tmp_path):
    late = (
        "  - {name: late, kind: compute, table: tours, values: {x: mode_logsom}}\n        outputs:"
    )
    assert "'mode_logsum'" in error_of(tmp_path, small_model(tmp_path, (M, "outputs:", late)))


def test_a_zone_that_the_matrices_lack_stops_a_step_over_pairs(tmp_path):
    step = (
        "steps:\n          - {name: a, kind: compute, matrices: more, values: {x: road.distance}}"
    )
    message = error_of(
        tmp_path,
        small_model(
            tmp_path, (M, "steps:", step), ("zones.csv", "30,70,10", "30,70,10\n        40,1,1")
        ),
    )
    assert "zones.csv:5: zone 40 of zones is not in" in message


def test_inputs_never_fall_back_to_the_specs_folder(tmp_path):
    (tmp_path / "empty").mkdir()
    assert "empty/zones.csv" in error_of(tmp_path, small_model(tmp_path), data=tmp_path / "empty")
