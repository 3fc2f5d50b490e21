import pytest

from evaluator import InputError
from tests.support import error_of, run_spec


def files(settings, table, rows, call):
    return {
        "model.yaml": f"""
            tables: {{rows: rows.csv}}
            lookups:
              rate: {{file: rate.csv, {settings}}}
            steps:
              - {{name: a, kind: compute, table: rows, values: {{found: '{call}'}}}}
            """,
        "rate.csv": table.replace(" ", "\n"),
        "rows.csv": rows.replace(" ", "\n"),
    }


BANDS = "low,high,value ,10,1 10,20,2 20,,3"
POINTS = "speed,value 10,100 30,50 20,80"


@pytest.mark.parametrize(
    ("settings", "table", "rows", "expected"),
    [
        ("", "a,b,value 1,x,5 1,y,6 2,x,7", "a,b 2,x 1,y", [7, 6]),
        ("default: 0", "a,b,value 1,x,5 2,y,6", "a,b 1,y 3,x 1.5,x 1,x", [0, 0, 0, 5]),
        (
            "",
            "a,name 9007199254740993,odd 9007199254740992,even 1,one",
            "a 9007199254740992 1",
            ["even", "one"],
        ),
        ("keys: a, value: p", "a,p,q 1,2,3", "a 1", [2]),
        ("keys: [{range: [low, high]}]", BANDS, "a -5 9.99 10 20 1e9", [1, 1, 2, 3, 3]),
        ("keys: [{range: [low, high], includes: upper}]", BANDS, "a 10 10.01 20 21", [1, 2, 2, 3]),
        (
            "keys: [{range: [low, high], includes: both}], default: 0",
            "low,high,v 1,1,5 2,4,6",
            "a 1 1.5 2 4 5",
            [5, 0, 6, 6, 0],
        ),
        (
            "keys: [b, {range: [low, high]}]",
            "b,low,high,v x,0,5,1 x,5,9,2 y,0,7,3 y,7,9,4",
            "b,a x,6 y,6 y,7",
            [2, 3, 4],
        ),
        ("keys: [{interpolate: speed}]", POINTS, "a 10 15 20 28 30", [100, 90, 80, 56, 50]),
        ("keys: [{interpolate: speed, extend: true}]", POINTS, "a 0 25 99", [100, 65, 50]),
        (
            "keys: [{interpolate: x}, {across: b}]",
            "x,car,bus 0,0,10 10,20, 20,0,30",
            "a,b 5,car 5,bus",
            [10, 15],
        ),
        (
            "keys: [a, {across: b}]",
            "a,1,2,source 1,11,12,here 2,21,22,here",
            "a,b 2,1 1,2",
            [21, 12],
        ),
    ],
)
def test_forms(tmp_path, backend, settings, table, rows, expected):
    spec = files(settings, table, rows, f"rate({rows.split()[0]})")
    found = run_spec(tmp_path, spec, backend=backend).tables["rows"]["found"]
    assert found.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("settings", "table", "told"),
    [
        ("", "a,value 1,5", ["no row for a = 7", "rows.csv:3", "rate.csv"]),
        ("keys: [{interpolate: speed}]", POINTS, ["no row for speed = 1"]),
        ("", "a,value 1,5 1,6", ["rate.csv:3", "line 2"]),
        ("keys: [{range: [low, high]}]", "low,high,v 0,5,1 4,9,2", ["rate.csv:3", "line 2"]),
        ("keys: [{range: [low, high]}]", "low,high,v 5,0,1", ["rate.csv:2", "nothing lies"]),
        ("keys: [{interpolate: a}]", "a,v 1,1 1,2 9,3", ["same keys"]),
        ("", "a,value 1,5 7,6x 8,7", ["rate.csv:3", "not a number"]),
    ],
)
def test_mistakes(tmp_path, settings, table, told):
    message = error_of(tmp_path, files(settings, table, "a 1 7", "rate(a)"))
    assert all(part in message for part in told), message


def test_a_miss_on_a_computed_key_is_found_when_it_runs(tmp_path):
    spec = files("", "a,value 2,5", "a 1 7", "rate(twice) > 1")
    spec["model.yaml"] = spec["model.yaml"].replace("{found", "{twice: 2 * a, found")
    with pytest.raises(InputError, match="no row for a = 14, for row 2 of rows"):
        run_spec(tmp_path, spec)
