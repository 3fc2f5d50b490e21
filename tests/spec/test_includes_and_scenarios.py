import pytest

import evaluator
from tests.small_model import small_model
from tests.support import error_of, run_spec, write_files

PART = {
    "rows.csv": "id,x\n1,10\n2,20",
    "part/part.yaml": """
        constants: {rate: 2}
        steps:
          - {name: grow, kind: compute, table: rows, expressions: grow.csv}
        """,
    "part/grow.csv": "target,expression\ny,rate * x\nz,y + 1",
}
TABLE = "tables: {rows: {file: rows.csv, index: id}}\n"


def first_row(folder, model):
    return run_spec(folder, {**PART, "model.yaml": TABLE + model}).tables["rows"].loc[1].to_dict()


def test_steps_are_included_in_place_with_paths_from_their_own_file(tmp_path):
    model = """steps:
    - {name: before, kind: compute, table: rows, values: {x: x + 1}}
    - include: part/part.yaml
    - {name: after, kind: compute, table: rows, values: {w: z * rate}}"""
    assert first_row(tmp_path, model) == {"x": 11, "y": 22, "z": 23, "w": 46}


def test_a_prefix_lets_one_part_serve_twice(tmp_path):
    model = """include:
    - {file: part/part.yaml, prefix: low}
    - {file: part/part.yaml, prefix: high_, override: {constants: {rate: 5}}}"""
    assert first_row(tmp_path, model) == {
        "x": 10,
        "low_y": 20,
        "low_z": 21,
        "high_y": 50,
        "high_z": 51,
    }


def test_a_name_defined_twice_needs_an_override(tmp_path):
    model = TABLE + "constants: {rate: 3}\ninclude: part/part.yaml"
    message = error_of(tmp_path, {**PART, "model.yaml": model})
    assert "part.yaml:1" in message and "model.yaml:2" in message
    assert (
        first_row(
            tmp_path, "constants: {rate: 3}\ninclude: {file: part/part.yaml, override: true}"
        )["y"]
        == 20
    )


@pytest.mark.parametrize(
    ("model", "told"),
    [
        ("include: model.yaml", "includes itself"),
        ("constants: {a: {expression: b}, b: {expression: a}}", "a -> b -> a"),
        ("steps: [{name: a, kind: compute}, {name: a, kind: compute}]", "defined twice"),
        (
            "a: &a [1, 1, 1, 1, 1, 1, 1, 1]\n"
            + "".join(
                f"{n}: &{n} [{', '.join(['*' + p] * 9)}]\n"
                for p, n in zip("abcdefgh", "bcdefghi", strict=True)
            ),
            "200,000 values",
        ),
    ],
)
def test_mistakes(tmp_path, model, told):
    assert told in error_of(tmp_path, {"model.yaml": model})


def test_constants_mean_what_an_analyst_means(tmp_path):
    files = {
        "model.yaml": """
            constants:
              - more.csv
              - {country: NO, small: 1e-3, start: 6:30, code: "007", on: true}
            """,
        "more.csv": "name,value,status\ndouble,2 * share,inferred\nshare,12.5%,assumed",
    }
    spec = evaluator.load(write_files(tmp_path, files)).spec
    assert spec.scalars == {
        "double": 0.25,
        "share": 0.125,
        "country": "NO",
        "small": 0.001,
        "start": "6:30",
        "code": "007",
        "on": True,
    }
    assert (spec.constants["share"].status, spec.constants["share"].location.line) == ("assumed", 3)


@pytest.mark.parametrize(
    ("scenario", "drive", "bus"),
    [
        ("constants: {cents_per_mile: 40}", -2.0, -1),
        ("coefficients: {mode: {bus_constant: 3}}", -1.6, 3),
        ("coefficients: {mode: changes.csv}", -2.8, -1),
        ("tables: {zones: future.csv}", -1.6, 1),
        ("edit: {zones: {jobs: jobs + 50}}", -1.6, 0),
        ("steps: {mode: {utilities: flat.csv}}", 4, 5),
    ],
)
def test_scenarios(tmp_path, scenario, drive, bus):
    files = {
        "scenarios/test.yaml": scenario,
        "scenarios/changes.csv": "name,value\nin_vehicle,-0.2",
        "scenarios/flat.csv": "expression,drive,bus\n1,4,5",
        "future.csv": "zone_id,jobs,acres\n10,100,5\n20,1,1\n30,1,1",
    }
    model = evaluator.load(write_files(tmp_path, small_model(tmp_path, **files)))
    tour = model.run(scenario="test").tables["tours"].iloc[0]
    assert [tour["mode_u_drive"], tour["mode_u_bus"]] == pytest.approx([drive, bus])
    assert model.run().tables["tours"]["mode_u_drive"].iloc[0] == pytest.approx(-1.6)


@pytest.mark.parametrize(
    ("scenario", "told"),
    [
        ("constants: {cent_per_mile: 40}", "'cents_per_mile'"),
        ("coefficients: {mode: {bus_konstant: 3}}", "'bus_constant'"),
        ("coefficients: {mod: {bus_constant: 3}}", "'mode'"),
        ("edit: {zones: {job: 1}}", "'jobs'"),
        ("constant: {a: 1}", "'constants'"),
    ],
)
def test_a_slip_in_a_scenario_is_not_ignored(tmp_path, scenario, told):
    message = error_of(
        tmp_path, small_model(tmp_path, **{"scenarios/test.yaml": scenario}), scenario="test"
    )
    assert "test.yaml:1" in message and told in message
