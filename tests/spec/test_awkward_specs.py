"""Specs and inputs as analysts write them: awkward but right, or wrong in a quiet way."""

import pytest

from tests.steps import test_assign as roads
from tests.steps.tiny import CHOICE, TABLES, column, compute, loop, step_list, tiny
from tests.support import error_of, run_spec

CHECKS = "name,value,target,tolerance"


def tours_with(settings):
    return TABLES.replace("index: tour", f"index: tour, {settings}")


@pytest.mark.parametrize(
    ("files", "told"),
    [
        (
            tiny(more="checks: k.csv", files={"k.csv": f"{CHECKS},were\na,1,1,0,x"}),
            "k.csv:1: unknown column 'were'",
        ),
        (
            tiny(more="checks: k.csv", files={"k.csv": f"{CHECKS},where\na,1,1,0,x"}),
            "k.csv:2: `where` has no rows",
        ),
        (
            tiny(more="checks: k.csv", files={"k.csv": f"{CHECKS}\na,1,1,0\na,2,2,0"}),
            "k.csv:3: two checks",
        ),
        (
            tiny(
                "kind: compute, table: tours, expressions: e.csv",
                files={"e.csv": "target,expression,where\nx,1,autos > 0"},
            ),
            "e.csv:1: unknown column 'where'",
        ),
        (
            tiny(CHOICE.replace("u.csv", "[u.csv, v.csv]"), files={"v.csv": "expression,A\n1,1"}),
            "'A' is spelt 'a'",
        ),
        (
            tiny(more="lookups: {k: k.csv}", files={"k.csv": "a,v\n0,1\n1,\n2,"}),
            "k.csv:3: the cell is blank",
        ),
        (tiny(CHOICE + ", segments: [p, p]", more="segments: {p: [a]}"), "listed twice"),
        (tiny(CHOICE + ", segments: {p: []}", more="segments: {p: [a]}"), "are not valid"),
        (tiny(CHOICE + ", segments: [[p]]"), "model.yaml:2"),
        (tiny(CHOICE + ", nests: [[a]]"), "model.yaml:2"),
        (tiny(CHOICE + ", overrides: [[a]]"), "model.yaml:2"),
        (tiny("kind: loop, iterations: 1, steps: mode"), "needs a name and a kind"),
        (tiny(more="include: {file: i.yaml, override: ture}"), "true or false"),
        (tiny(files={"zones.csv": "zone,jobs\n1,2\nTotal,2"}), "zones.csv:3: the last row holds"),
        (tiny(files={"tours.csv": "tour\n1.23457E+17"}), "has lost its last digits"),
        (tiny(tables=tours_with("append: {file: tours.csv, flag: autos}")), "'autos' already"),
        (
            tiny(compute("x: h.jobs"), tables=tours_with("links: {h: {table: zones, by: hom}}")),
            "Did you mean 'home'?",
        ),
        (tiny(compute("x: kind == 'a'"), files={"tours.csv": "tour,kind"}), "`type: text`"),
    ],
)
def test_a_quiet_mistake_is_refused(tmp_path, files, told):
    assert told in error_of(tmp_path, files)


def test_a_segments_number_is_not_read_as_a_spreadsheets(tmp_path):
    """Filled in, these look like an accountant's minus and a thousands mark."""
    files = {
        "u.csv": "expression;a;b\n({p.rate});1;\n1;;{p.rate}\n0,5;;(2)",
        "k.csv": f"{CHECKS},segments\nrate,({{p.rate}}),1.125,0,p",
    }
    more = "segments: {p: {x: {rate: 1.125}}}\nchecks: k.csv"
    result = run_spec(tmp_path, tiny(CHOICE + ", segments: p", more=more, files=files))
    assert (column(result, "s0_x_u_a")[0], column(result, "s0_x_u_b")[0]) == (1.125, 0.125)
    assert result.checks["passed"].tolist() == [True]


def test_one_item_needs_no_brackets(tmp_path):
    files = tiny(
        CHOICE + ", segments: {p: y}, nests: {name: n, theta: 1, of: a}",
        "kind: balance, table: tours, seed: 1, into: w, controls: {total: 6}",
        f"kind: loop, iterations: 1, steps: {{name: once, {compute('x: w + s0_y_u_b')}}}",
        more="segments: {p: [x, y]}\nreport: {table: tours, columns: x}",
    )
    assert column(run_spec(tmp_path, files), "x") == [3, 3, 3]


def test_codes_keep_their_zeros_unless_declared_numbers(tmp_path):
    files = tiny(
        compute("x: county == p.county, y: county == here, z: floor + 1") + ", segments: p",
        more="segments: {p: p.csv}\nconstants: {here: '001'}",
        files={"p.csv": "p,county\na,001", "tours.csv": "tour,county,floor\n1,001,01\n2,013,10"},
        tables=tours_with("columns: {floor: number}"),
    )
    result = run_spec(tmp_path, files, set={"here": "013"})
    assert [column(result, name) for name in "xyz"] == [[True, False], [False, True], [2, 11]]


def test_defaults_for_a_spaced_heading_and_an_empty_column(tmp_path):
    files = tiny(
        compute("x: park_cost if kind == 'a' else -1"),
        files={"tours.csv": "tour,Park Cost,kind\n1,,\n2,3,"},
        tables=tours_with("columns: {Park Cost: {default: 5}, kind: {default: \"'a'\"}}"),
    )
    assert column(run_spec(tmp_path, files), "x") == [5, 3]


def test_setting_a_constant_that_a_coefficient_hides_gets_a_warning(tmp_path):
    result = run_spec(tmp_path, tiny(CHOICE, more="constants: {k: 5}"), set={"k": 0})
    assert [note.kind for note in result.state.notes] == ["warning"]


def test_a_prefix_reaches_patterns_and_checks(tmp_path):
    steps = step_list(loop("average: tours.x", compute("x: s0.iteration")))
    part = f"steps: {steps}\nchecks: k.csv\noutputs: {{tables: {{name: tours, columns: x*}}}}"
    files = tiny(
        more="include: [{file: i.yaml, prefix: a}, {file: i.yaml, prefix: b}]",
        files={"i.yaml": part, "k.csv": f"{CHECKS}\nmean,total(tours.x) / 3,2,1e-9"},
    )
    result = run_spec(tmp_path, files, out=tmp_path / "out")
    assert result.checks["name"].tolist() == ["a_mean", "b_mean"] and result.passed
    assert (tmp_path / "out/tables/tours.csv").read_text().startswith("a_x,b_x\n")


def test_a_prefix_reaches_a_networks_tables(tmp_path):
    files = roads.files(roads.LINEAR)
    files["part.yaml"] = files["model.yaml"]
    files["model.yaml"] = (
        "include: [part.yaml, {file: part.yaml, prefix: far, "
        "override: {steps: {traffic: {delay: 1 / free if free else 0}}}}]"
    )
    tables = run_spec(tmp_path, files).tables
    assert tables["links"]["volume"].tolist()[1:3] == pytest.approx([100, 0], abs=0.01)
    assert tables["far_links"]["far_volume"].tolist()[1:3] == [0, 100]
