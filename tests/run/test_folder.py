from tests.steps.tiny import TABLES, compute, tiny
from tests.support import error_of, run_spec


def test_outputs_never_replace_the_specs_checks(tmp_path):
    checks = "name,value,target,tolerance\na,1,1,0"
    files = tiny(compute("x: 1"), more="checks: checks.csv", files={"checks.csv": checks})
    assert "would write an output over it" in error_of(tmp_path, files, out=tmp_path)
    assert (tmp_path / "checks.csv").read_text() == checks


def test_an_earlier_output_stays_if_it_is_now_an_input(tmp_path):
    out = tmp_path / "out"
    run_spec(tmp_path, tiny(more="outputs: {tables: [zones, tours]}"), out=out)
    run_spec(tmp_path, tiny(tables=TABLES.replace("zones.csv", "out/tables/zones.csv")), out=out)
    assert [path.name for path in (out / "tables").iterdir()] == ["zones.csv"]


def test_columns_that_match_nothing_are_an_error(tmp_path):
    files = tiny(more="outputs: {tables: {name: tours, columns: volume_*}}")
    assert "no column of tours matches 'volume_*'" in error_of(tmp_path, files)
