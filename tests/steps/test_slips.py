"""Slips in steps that could pass for a result."""

import pytest

from evaluator import InputError, SpecError
from tests.steps import test_assign as roads
from tests.steps import test_transit as transit
from tests.steps.tiny import CHOICE, GRAVITY, SPLIT, column, compute, loop, tiny
from tests.support import error_of, run_spec

TWICE = ", segments: {p: [x, y]}"
GROUPS = "kind: aggregate, from: tours, sum: {n: 1}"


@pytest.mark.parametrize(
    ("step", "told"),
    [
        (CHOICE + ", where: flag", "the condition is blank, for tour 2"),
        (compute("x: 1 if flag else 0"), "the condition is blank"),
        (compute("x: not flag"), "the condition is blank"),
        (compute("x: autos == 0 and flag"), "the condition is blank"),
        (compute("x: autos == 1 or 2"), "x in (1, 2)"),
        (compute("x: 'IF(autos, 1, 0)'"), "a if condition else b"),
        (compute("x: 1") + ", when: \"'no'\"", "this is text"),
        (GRAVITY + TWICE, "s0 (y) would replace pa.all"),
        (CHOICE + TWICE + ", result: r", "Put {p} in the result's name"),
        ("kind: balance, seed: 1, rows: homes, into: pa.all" + TWICE, "would replace pa.all"),
        (CHOICE + ", segment_by: autos" + TWICE, "gives numbers, but a segment is named 'x'"),
        (CHOICE.replace("c.csv", "{k: 1}"), "the step has no segments"),
        (SPLIT + ".x", "'by.x' cannot be the name"),
        (SPLIT + ", matrix: walk/bike", "'walk/bike' cannot be the name"),
        (SPLIT + ", keep: []", "1 or more entries"),
        (GROUPS + ", into: g, by: {'k_{p}': autos}" + TWICE, "different keys"),
        (loop("tolerance: 0.1", compute("x: 1")), "applies to nothing"),
        (loop("coefficients: c.csv", CHOICE), "a step inside it"),
        (loop("measures: {iteration: 1}", CHOICE), "Rename the measure"),
        (loop("average: tours.x", compute("x: 1"), compute("x: 2 * x")), "two steps"),
        (loop("watch: []", compute("x: auto") + ", when: s0.iteration == 3"), "'autos'"),
    ],
)
def test_a_slip_is_found_before_any_step(tmp_path, step, told):
    error = error_of(tmp_path, tiny(step))
    assert told in error and "model.yaml:2" in error


def test_a_blank_condition_is_harmless_where_it_does_not_count(tmp_path, backend):
    files = tiny(compute("x: autos > 0 and flag, y: not blank(flag) and not flag"))
    result = run_spec(tmp_path, files, backend=backend)
    assert column(result, "x") == [True, False, False]
    assert column(result, "y") == [False, False, True]


def test_segments_may_share_a_result_if_each_has_its_rows(tmp_path):
    files = tiny(
        CHOICE + ", segments: {p: [1, 2]}, where: home == p, result: r",
        files={"u.csv": "expression,a,b\np,,k"},
    )
    assert column(run_spec(tmp_path, files), "r_u_b") == [1, 2, 2]


def test_a_table_cannot_take_the_name_of_matrices(tmp_path):
    assert "is a set of matrices" in error_of(tmp_path, tiny(GRAVITY, GROUPS + ", into: pa"))


def test_no_zones_or_a_misspelt_table_of_them(tmp_path):
    empty = {"zones.csv": "zone,jobs,homes", "tours.csv": "tour"}
    assert "zones.csv:1: there are no zones" in error_of(tmp_path, tiny(GRAVITY, files=empty))
    files = tiny(GRAVITY + ", zones: zones", SPLIT, more="zones: zonez")
    assert "unknown table 'zonez'" in error_of(tmp_path, files)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [("jobs", "0", "no zone has attractions"), ("friction: 1", "friction: 1e60", "1e38")],
)
def test_gravity_names_the_true_cause(tmp_path, old, new, told):
    with pytest.raises(InputError, match=told):
        run_spec(tmp_path, tiny(GRAVITY.replace(old, new)))


def test_blank_cells_of_a_matrix_get_a_warning(tmp_path):
    files = tiny("kind: compute, matrices: m, values: {x: 0 / (orig - 1)}")
    (note,) = run_spec(tmp_path, files).state.notes
    assert note.text == "m.x is blank in 2 cells, the first being zone 1 to zone 1."


def test_the_largest_long_id_stays_exact(tmp_path):
    files = tiny(
        "kind: aggregate, from: tours, by: home, max: {last: tour}, sum: {n: 1}, into: zones",
        files={"tours.csv": f"tour,home\n{2**53 + 1},2\n5,2"},
    )
    zones = run_spec(tmp_path, files).tables["zones"]
    assert zones["last"].isna().tolist() == [True, False] and zones["last"][2] == 2**53 + 1
    assert zones["n"].tolist() == [0, 2]


def test_an_average_is_of_the_passes_that_wrote_it(tmp_path):
    late = compute("x: s0.iteration") + ", when: s0.iteration > 1"
    last = compute("y: 7") + ", when: s0.iteration == 3"
    result = run_spec(tmp_path, tiny(loop("average: tours.x", late, last), compute("z: x + y")))
    assert column(result, "z") == [2.5 + 7] * 3


def test_averages_keep_a_tables_ids_and_need_the_same_rows(tmp_path):
    step = "kind: aggregate, from: tours, by: home, sum: {n: s0.iteration}, into: g"
    table = run_spec(tmp_path, tiny(loop("average: g.*", step))).tables["g"]
    assert table["n"].to_dict() == pytest.approx({1: 2, 2: 4}) and table.index.dtype.kind == "i"
    with pytest.raises(SpecError, match="rows of g differ"):
        run_spec(tmp_path, tiny(loop("average: g.n", step + ", where: tour >= s0.iteration")))


@pytest.mark.parametrize(
    ("setting", "told"),
    [
        ("iterations: 0", "cannot have 0 iterations"),
        ("select_links: {volume: link_id == 20}", "gives 'volume' itself"),
        ("let: {volume: 1}", "gives 'volume' itself"),
    ],
)
def test_slips_in_an_assignment(tmp_path, setting, told):
    assert told in error_of(tmp_path, roads.files(f"{roads.LINEAR}, {setting}"))


def test_congested_times_do_not_become_free_flow_times(tmp_path):
    steps = "{name: passes, kind: loop, iterations: 2, steps: STEP}"
    files = roads.files(roads.LINEAR.replace("free", "time"), steps=steps)
    files["link.csv"] = files["link.csv"].replace("free", "time")
    assert "each pass replaces" in error_of(tmp_path, files)


def test_an_edit_cannot_move_a_link(tmp_path):
    files = roads.files(roads.LINEAR)
    files["model.yaml"] += "edit: {links: {to_node_id: 3}}"
    assert "how the network is joined" in error_of(tmp_path, files)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("must_use: rail", "must_use: rale", "Did you mean 'rail'?"),
        ("in_vehicle_bus", "in_vehicle_buss", "Did you mean 'bus'?"),
        ("by_{way}", "by", "would replace by.cost"),
    ],
)
def test_slips_in_transit_paths(tmp_path, old, new, told):
    files = transit.files(transit.SKIMS)
    files["model.yaml"] = files["model.yaml"].replace(old, new)
    assert told in error_of(tmp_path, files)


def test_feeds_by_a_full_path_with_a_star(tmp_path):
    files = transit.files(transit.SKIMS)
    pattern = f"file: '{tmp_path.as_posix()}/gt*'"
    files["model.yaml"] = files["model.yaml"].replace("file: gtfs", pattern)
    assert transit.cells(run_spec(tmp_path, files), "by_walk")[1] == 20
