"""`expand`, `draw`, `schedule`, `rank()`, and choice over a table of alternatives."""

import math

import numpy as np
import pandas as pd
import pytest

import evaluator
from evaluator import InputError
from tests.support import error_of, run_spec, write_files

EXPAND = (
    "{name: tours, kind: expand, from: persons, count: n, into: tours, index: tour, link: person,"
    " previous: before, values: {age: person.age}}"
)
TIMES = "time,start,end\n" + "".join(f"t{s}{e},{s},{e}\n" for s in range(4) for e in range(s, 4))
SCHEDULE = (
    "{name: when, kind: schedule, choosers: tours, owner: id, order: number,"
    " alternatives: times.csv, utilities: u.csv%s}"
)


def spec(*steps, persons="id,n,age\n7,2,30\n3,0,40\n5,1,50\n", **files):
    model = "tables: {persons: {file: persons.csv, index: id}}\nsteps:\n"
    named = {f"{name}.csv": text for name, text in files.items()}
    return {
        "model.yaml": model + "".join(f"  - {s}\n" for s in steps),
        "persons.csv": persons,
    } | named


def crowd(count, tours=3):
    return pd.DataFrame({"id": range(count), "n": tours, "age": 30}).to_csv(index=False)


def test_children_have_ids_made_from_their_parents(tmp_path, backend):
    tours = run_spec(tmp_path, spec(EXPAND), backend=backend).tables["tours"]
    assert tours.index.tolist() == [701, 702, 501]
    assert tours[["id", "number", "age"]].to_numpy().tolist() == [
        [7, 1, 30],
        [7, 2, 30],
        [5, 1, 50],
    ]
    assert tours.before_tour.fillna(0).tolist() == [0, 701, 0]


@pytest.mark.parametrize("ids", [("a", "b"), (2**62, 2**62 + 1)])
def test_ids_that_have_no_room_are_hashed_and_stay_the_same(tmp_path, ids):
    step = (
        "{name: c, kind: compute, table: tours, values: {last: before.number if number > 1 else 0}}"
    )
    both = spec(EXPAND, step, persons="id,n,age\n{},2,1\n{},3,1\n".format(*ids))
    tours = run_spec(tmp_path, both).tables["tours"]
    assert tours.index.is_unique and tours["last"].tolist() == [0, 1, 0, 1, 2]
    one = run_spec(tmp_path, spec(EXPAND, persons=f"id,n,age\n{ids[1]},3,1\n")).tables["tours"]
    assert one.index.equals(tours.index[2:])


@pytest.mark.parametrize("count", ["-1", "1.5", "100", ""])
def test_a_count_is_a_small_whole_number(tmp_path, count):
    told = error_of(tmp_path, spec(EXPAND, persons=f"id,n,age\n1,1,1\n2,{count},1\n"))
    assert "the count is" in told and "persons.csv:3" in told


def test_steps_accept_a_table_with_no_rows(tmp_path):
    u = "expression,coefficient\nalt.end,1\n"
    files = spec(EXPAND, SCHEDULE % "", persons="id,n,age\n1,0,1\n", times=TIMES, u=u)
    assert run_spec(tmp_path, files).tables["tours"].when_next.empty


def test_rank_within_groups_with_ties_by_id(tmp_path, backend):
    step = '{name: c, kind: compute, table: persons, values: {a: "rank(-age, n)", b: rank(age)}}'
    files = spec(step, persons="id,n,age\n9,1,30\n2,1,30\n4,2,10\n1,1,60\n")
    persons = run_spec(tmp_path, files, backend=backend).tables["persons"]
    assert persons.a.tolist() == [3, 2, 1, 1]
    assert persons.b.tolist() == [3, 2, 1, 4]


def test_a_table_of_alternatives_by_hand(tmp_path, backend):
    step = (
        "{name: day, kind: choice, choosers: persons, alternatives: days.csv, utilities: u.csv,"
        " keep: [choice, probabilities], segments: {group: [young, old]},"
        """ segment_by: '"young" if age < 35 else "old"'}"""
    )
    days = "day,tours,kind\nhome,0,none\nwork,1,work\nbusy,3,work\n"
    u = """
        expression,young,old
        alt.tours * age / 100,1,-1
        "alt == ""busy"" and n < 2",unavailable,unavailable
        alt.tours * log(age - 40),,0.5
        """
    persons = "id,n,age\n7,2,30\n3,0,36\n5,1,50\n"
    with pytest.raises(InputError, match="utility of 'work' NaN"):  # and not that of `home`
        run_spec(tmp_path, spec(step, days=days, u=u, persons=persons), backend=backend)
    found = run_spec(tmp_path, spec(step, days=days, u=u), backend=backend).tables["persons"]
    work = math.exp(-0.5) * math.sqrt(10)
    young = math.exp(0.3) / (1 + math.exp(0.3) + math.exp(0.9))
    assert list(found.day_p_work) == pytest.approx([young, 0, work / (1 + work)])
    assert found.day_tours.tolist() == [{"home": 0, "work": 1, "busy": 3}[d] for d in found.day]
    assert (found.day_kind == "none").equals(found.day == "home")


def test_draws_follow_their_weights(tmp_path):
    step = "{name: x, kind: draw, choosers: persons, alternatives: [0, 1, 3], weight: alt * age}"
    drawn = run_spec(tmp_path, spec(step, persons=crowd(20_000))).tables["persons"].x
    assert drawn.value_counts(normalize=True).to_dict() == pytest.approx(
        {3: 0.75, 1: 0.25}, abs=0.01
    )


def test_a_schedule_never_overlaps_and_knows_what_follows(tmp_path, backend):
    u = "expression,coefficient\nalt.end - alt.start,0.5\n"
    files = spec(EXPAND, SCHEDULE % "", persons=crowd(6000), times=TIMES, u=u)
    tours = run_spec(tmp_path, files, backend=backend).tables["tours"]
    in_order = tours.sort_values(["id", "when_start", "when_end"])
    following = in_order.groupby("id").when_start.shift(-1).fillna(3)
    assert (in_order.when_end <= following).all()
    assert (in_order.when_next == following).all()
    # The first chooses freely. After 1 to 2, the second has four instants, 0 to 1, and 2 to 3.
    first, second = (tours[tours.number == n].set_index("id").when for n in (1, 2))
    odds = np.exp(0.5 * np.arange(4))
    assert (first == "t03").mean() == pytest.approx(odds[3] / (odds @ [4, 3, 2, 1]), abs=0.02)
    assert (second[first == "t12"] == "t01").mean() == pytest.approx(
        odds[1] / (4 + 2 * odds[1]), abs=0.06
    )


def test_a_schedule_keeps_within_its_limits(tmp_path):
    u = "expression,coefficient\n0,1\n"
    files = spec(EXPAND, SCHEDULE % ", within: [1, age / 15]", persons=crowd(300), times=TIMES, u=u)
    tours = run_spec(tmp_path, files).tables["tours"]
    assert set(tours.when) == {"t11", "t12", "t22"} and tours.when_next.max() == 2


def test_an_activity_with_no_free_time_is_named(tmp_path):
    u = "expression,coefficient\nalt.end - alt.start < 3,unavailable\n"
    with pytest.raises(InputError, match="no free time for tour 702"):
        run_spec(tmp_path, spec(EXPAND, SCHEDULE % "", times=TIMES, u=u))


@pytest.mark.parametrize(
    ("times", "told"),
    [
        (TIMES + "bad,3,1\n", "'bad' ends before"),
        (TIMES + "Total,10,20\n", "times.csv:12: the last row holds totals"),
        (TIMES.replace("end", "ends"), "Did you mean 'ends'"),
    ],
)
def test_times_must_be_times(tmp_path, times, told):
    u = "expression,coefficient\n0,1\n"
    assert told in error_of(tmp_path, spec(EXPAND, SCHEDULE % "", times=times, u=u))


def test_calibration_replays_steps_whose_rows_it_changes(tmp_path):
    steps = [
        "{name: n, kind: choice, choosers: persons, utilities: n_u.csv, coefficients: n_c.csv}",
        EXPAND,
        "{name: far, kind: draw, choosers: tours, where: number == 2, alternatives: [0, 1],"
        " weight: 1 + alt * odds}",
    ]
    files = spec(
        *steps,
        persons=crowd(5000),
        n_u="expression,1,2\n1,,two\n",
        n_c="name,value\ntwo,0\n",
        targets="""
            name,value,target,tolerance,adjust
            tours,total(tours.number > 0) / 5000,1.8,0.02,n.two
            far,total(tours.far == 1) / total(tours.number == 2),0.75,0.02,odds
            """,
    )
    files["model.yaml"] += "constants: {odds: 0}\ncalibration: {targets: targets.csv}\n"
    calibration = evaluator.load(write_files(tmp_path, files)).calibrate()
    assert calibration.reached
    assert list(calibration.adjustments.adjustment) == pytest.approx([math.log(4), 2], rel=0.12)


def test_an_included_model_brings_its_adjustments_and_lets_go_of_its_matrices(tmp_path):
    files = spec(
        "{include: part.yaml, prefix: far}",
        "{name: keep, kind: compute, table: persons, values: {x: total(far_m.a)}, release: far_*}",
        fitted="name,adjustment\nrate,2\n",
    )
    files["model.yaml"] += "zones: persons\n"
    files["part.yaml"] = """
        constants: {rate: 1}
        adjustments: fitted.csv
        steps: [{name: m, kind: compute, matrices: m, values: {a: rate}}]
        """
    result = run_spec(tmp_path, files)
    assert result.tables["persons"].x.tolist() == [27] * 3 and not result.matrices
    files["model.yaml"] += "outputs: {tables: persons}\nchecks: checks.csv\n"
    files["checks.csv"] = "name,value,target,tolerance\nlate,total(far_m.a),0,1\n"
    assert "the step keep released" in error_of(tmp_path, files)
