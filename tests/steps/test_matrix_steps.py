import math
from textwrap import dedent

import numpy as np
import pytest

from evaluator import InputError
from evaluator.formats.omx import write_omx
from tests.support import run_spec

HEAD = """
    tables:
      zones: {file: zones.csv, index: zone}
      trips: trips.csv
    matrices: {road: road.omx}
    segments:
      income: {low: {share: 0.25, bias: 0}, high: {share: 0.75, bias: 1}}
    """


@pytest.fixture
def run(tmp_path, backend):
    def run_steps(*steps, **files):
        # Zone 9 is not in the table, and the other two are in the other order.
        miles = np.array([[1, 7, 4], [7, 7, 7], [2, 7, 1]])
        write_omx(tmp_path / "road.omx", np.array([2, 9, 1]), {"miles": miles})
        files |= {
            "model.yaml": dedent(HEAD)
            + "steps:\n"
            + "".join(f"  - {{name: s{n}, {s}}}\n" for n, s in enumerate(steps)),
            "zones.csv": "zone,homes,jobs,county\n1,100,10,west\n2,60,30,east",
            "trips.csv": "to_zone,start,mode,weight\n2,1,car,2\n2,1,bus,3\n2,2,car,5",
        }
        return run_spec(tmp_path, files, backend=backend)

    return run_steps


def test_compute_over_pairs(run):
    values = '{a: road.miles + orig.homes * dest.jobs, b: "out.a[dest, orig]", c: orig == dest}'
    out = run(f"kind: compute, matrices: out, values: {values}").matrices["out"]
    assert out.zones.tolist() == [1, 2]
    assert out["a"].tolist() == out["b"].T.tolist() == [[1001, 3002], [604, 1801]]
    assert out["c"].tolist() == [[1, 0], [0, 1]]


GRAVITY = "kind: gravity, productions: homes, attractions: jobs, into: pa.all, "


def test_gravity(run):
    result = run(GRAVITY + "friction: 1 / road.miles, constraint: productions")
    np.testing.assert_allclose(
        result.matrices["pa"]["all"], [[40, 60], [60 / 13, 720 / 13]], rtol=1e-6
    )
    result = run(
        GRAVITY
        + "friction: 1 / road.miles, k_factors: 1 + (orig == 1 and dest == 1), tolerance: 1e-7"
    )
    trips = result.matrices["pa"]["all"]
    np.testing.assert_allclose([trips.sum(1), trips.sum(0)], [[100, 60], [40, 120]], rtol=1e-6)
    assert trips[0, 0] * trips[1, 1] / (trips[0, 1] * trips[1, 0]) == pytest.approx(16, rel=1e-5)
    assert result.passed and len(result.checks) == 2


@pytest.mark.parametrize(
    ("friction", "told"),
    [
        ("orig == 1", "60 productions of zone 2 would be lost"),
        ("road.miles - 2", "friction is -1, for zone 1 to zone 1"),
    ],
)
def test_gravity_loses_nothing(run, friction, told):
    with pytest.raises(InputError, match=told):
        run(GRAVITY + f"friction: {friction}")


def test_a_fit_that_does_not_converge_fails_its_check(run):
    assert not run(GRAVITY + "friction: orig == dest").passed


SPLIT = (
    'kind: split, segments: income, trips: "orig.homes * income.share", utilities: u.csv, '
    "into: by_mode, "
)
UTILITIES = "expression,car,walk\nroad.miles > 3,,unavailable\nroad.miles,,-0.5\nincome.bias,1,"


def test_split_by_hand(run):
    result = run(SPLIT + "keep: [trips, logsum]", **{"u.csv": UTILITIES})
    modes = result.matrices["by_mode"]
    assert modes["walk"][0, 1] == pytest.approx(25 / (1 + math.e) + 75 / (1 + math.e**2))
    assert modes["walk"][1, 0] == 0
    np.testing.assert_allclose(modes["car"] + modes["walk"], [[100, 100], [60, 60]], rtol=1e-6)
    assert modes["logsum_high"][0, 1] == pytest.approx(math.log(math.e + 1 / math.e))
    assert result.checks.iloc[0][["value", "target", "passed"]].tolist() == [
        pytest.approx(320),
        320,
        True,
    ]


def test_split_can_keep_segments_apart(run):
    modes = run(SPLIT + 'matrix: "{alternative}_{income}"', **{"u.csv": UTILITIES}).matrices[
        "by_mode"
    ]
    assert list(modes) == ["car_low", "walk_low", "car_high", "walk_high"]
    assert modes["walk_low"][0, 1] == pytest.approx(25 / (1 + math.e))


def test_trips_with_no_alternative_are_an_error_and_an_empty_pair_is_not(run):
    files = {"u.csv": "expression,walk\nroad.miles > 3,unavailable"}
    with pytest.raises(InputError, match="no alternative .* zone 2 to zone 1"):
        run(SPLIT, **files)
    assert run(SPLIT.replace("orig.homes", "(orig == 1)"), **files).matrices["by_mode"][
        "walk"
    ].tolist() == [[1, 1], [0, 0]]


def test_balance_a_matrix(run):
    seed = "kind: balance, seed: 4 if orig + dest == 2 else 1, into: out.a, "
    np.testing.assert_allclose(
        run(seed + "rows: 30, columns: 30").matrices["out"]["a"], [[20, 10], [10, 20]], rtol=1e-4
    )
    np.testing.assert_allclose(
        run(seed + "columns: jobs").matrices["out"]["a"], [[8, 15], [2, 15]], rtol=1e-6
    )


def test_balance_a_table(run):
    controls = "[{table: zones, by: start, total: homes}, {where: mode == 'bus', total: 30}]"
    result = run(f"kind: balance, table: trips, seed: weight, into: fitted, controls: {controls}")
    assert result.tables["trips"]["fitted"].tolist() == pytest.approx([70, 30, 60], rel=1e-4)
    with pytest.raises(InputError, match="a total of 30 would be lost"):
        run(
            "kind: balance, table: trips, seed: weight, into: fitted, controls: "
            f"{controls.replace('bus', 'tram')}"
        )


def test_aggregate_into_a_new_table_an_old_one_and_matrices(run):
    trips = "kind: aggregate, from: trips, weight: weight, "
    result = run(
        trips
        + (
            'by: mode, sum: {n: 1}, mean: {miles: "road.miles[start, to_zone]"}, max: start, '
            "into: modes"
        ),
        trips + "by: to_zone, where: mode == 'car', sum: {cars: 1}, into: zones",
        trips + "origin: start, destination: to_zone, sum: {car: mode == 'car'}, into: od",
        "kind: aggregate, from: pairs, segments: income, by: "
        "{group: income, county: dest.county}, sum: {m: road.miles * income.share}, into: flows",
        "kind: aggregate, from: trips, sum: weight, into: overall",
    )
    assert result.tables["modes"].to_dict("index") == {
        "bus": {"n": 3, "miles": 2, "start": 1},
        "car": {"n": 7, "miles": 9 / 7, "start": 2},
    }
    assert result.tables["zones"]["cars"].tolist() == [0, 7]
    assert result.matrices["od"]["car"].tolist() == [[0, 2], [0, 5]]
    assert result.tables["flows"].to_numpy().tolist() == [
        ["low", "east", 0.75],
        ["low", "west", 1.25],
        ["high", "east", 2.25],
        ["high", "west", 3.75],
    ]
    assert result.tables["overall"]["weight"].tolist() == [10]


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ("by: {zone: to_zone + 1}, sum: weight, into: zones", "zones has no zone 3"),
        ("by: mode, sum: {a: log(weight - 3)}, into: new", "the value is blank"),
    ],
)
def test_aggregate_drops_no_row(run, settings, told):
    with pytest.raises(InputError, match=told):
        run(f"kind: aggregate, from: trips, {settings}")


def test_a_sum_keeps_its_fractions_when_its_last_segment_is_whole(tmp_path):
    files = {
        "model.yaml": """
            tables: {rows: rows.csv}
            steps:
              - name: total
                kind: aggregate
                from: rows
                segments: {part: {fraction: {of: x}, whole: {of: 1}}}
                sum: {amount: "{part.of}"}
                into: totals
            """,
        "rows.csv": "x\n0.25\n0.5\n",
    }
    assert run_spec(tmp_path, files).tables["totals"]["amount"].tolist() == [2.75]


def test_gravity_adds_its_segments_and_a_table_needs_no_input(tmp_path):
    files = {
        "model.yaml": """
            tables: {zones: {file: zones.csv, index: zone}}
            segments: {kind: {one: {to: a, rate: 1}, two: {to: b, rate: 2}}}
            steps:
              - name: rates
                kind: aggregate
                segments: kind
                by: {of: kind}
                sum: {n: kind.rate}
                into: rates
              - name: spread
                kind: gravity
                segments: kind
                productions: a * total(rates.n * (of == kind))
                attractions: "{kind.to}"
                friction: 1
                constraint: productions
                add_segments: true
                into: trips.all
            """,
        "zones.csv": "zone,a,b\n1,3,0\n2,1,5\n",
    }
    result = run_spec(tmp_path, files)
    assert result.matrices["trips"]["all"].tolist() == [[2.25, 6.75], [0.75, 2.25]]
    assert list(result.checks.value) == [12]
