import hashlib
import json
import subprocess
import sys

import pandas as pd
import pytest

from evaluator.cli import main
from tests.small_model import small_model
from tests.support import ROOT, write_files

CHECKS = """
    name,value,target,tolerance,source
    Jobs,total(zones.jobs),101,2%,Census
    =SUM(A1) <script>,total(tours.mode_p_walk),cents_per_mile / 10,0.1,<b>Survey</b>
    """


@pytest.fixture
def evaluate(tmp_path, monkeypatch, capsys):
    (tmp_path / "spec").mkdir()
    later = (
        "  - {name: later, kind: compute, matrices: more, values: {a: 1}}\n        checks: "
        "checks.csv\n        outputs:\n          trips: more"
    )
    write_files(
        tmp_path / "spec",
        small_model(tmp_path / "spec", ("model.yaml", "outputs:", later), **{"checks.csv": CHECKS}),
    )
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as caught:
            main(arguments)
        return caught.value.code, "".join(capsys.readouterr())

    return call


def test_a_run_writes_its_folder(evaluate, tmp_path):
    status, said = evaluate("spec", "--seed", "5", "--set", "cents_per_mile=40")
    assert status == 0 and "1 passed, 1 failed" in said
    out = tmp_path / "outputs/spec"
    tours = pd.read_csv(out / "tables/tours.csv")
    assert tours["tour_id"].tolist() == [2**53, 2**53 + 1, 7]
    assert tours["mode_u_drive"][0] == pytest.approx(-2)
    checks = pd.read_csv(out / "checks.csv")
    assert checks.iloc[0].tolist() == ["Jobs", 100, 101, pytest.approx(2.02), True, "Census"]
    assert checks["name"][1] == "'=SUM(A1) <script>"
    record = json.loads((out / "run.json").read_text())
    assert (record["format"], record["seed"], record["set"]) == (1, 5, {"cents_per_mile": 40})
    assert (
        record["data"]["files"]["zones.csv"]
        == hashlib.sha256((tmp_path / "spec/zones.csv").read_bytes()).hexdigest()
    )
    assert "mode/nests.yaml" in record["spec"]["files"]
    assert all(step["peak_megabytes"] >= step["private_megabytes"] > 0 for step in record["steps"])
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page and "<script>" not in page and "<b>" not in page
    assert "Table 1" in page and "synthetic" not in page.partition("<body")[2]


def test_until_leaves_no_stale_output_and_keeps_the_users_files(evaluate, tmp_path):
    evaluate("spec", "--out", "run")
    (tmp_path / "run/trips/mine.txt").write_text("keep")
    assert (tmp_path / "run/trips/more.omx").exists()
    assert evaluate("spec", "--out", "run", "--until", "mode")[0] == 0
    assert [path.name for path in (tmp_path / "run/trips").iterdir()] == ["mine.txt"]


@pytest.mark.parametrize(
    ("arguments", "status", "told"),
    [
        (["spec", "--strict", "--set", "cents_per_mile=40"], 3, "1 failed"),
        (["nowhere"], 2, "model.yaml"),
        (["spec", "--data", "spek"], 2, "Did you mean 'spec'?"),
        (["spec", "--set", "cent_per_mile=1"], 2, "'cents_per_mile'"),
        (["spec", "--set", "cents_per_mile=abc"], 2, "not a number"),
        (["spec", "--scenario", "x"], 2, "no scenario"),
        (["spec", "--until", "mod"], 2, "'mode'"),
        (["spec", "--backend", "gpu"], 2, "numexpr"),
        (["spec", "--out", "spec/zones.csv"], 2, "is a file"),
        (["region", "bay-area", "--out", "spec"], 2, "holds other files"),
    ],
)
def test_exit_status(evaluate, arguments, status, told):
    found, said = evaluate(*arguments)
    assert found == status and told in said and "Traceback" not in said


def test_help_does_not_import_the_engine():
    code = (
        "import sys; from evaluator.cli import main\ntry: main(['--help'])\nfinally: "
        "print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    )
    said = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT, check=True
    ).stdout
    assert "evaluate SPEC" in said and said.endswith("set()\n")
