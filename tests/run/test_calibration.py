import math

import numpy as np
import pandas as pd
import pytest

import evaluator
from evaluator.choice.calibration import Measures, fit
from evaluator.cli import main
from evaluator.formats.omx import write_omx
from tests.support import write_files

FILES = {
    "model.yaml": """
        constants: {decay: -0.1, per_mile: {expression: decay}, unused: 1}
        tables: {zones: {file: zones.csv, index: zone}}
        matrices: {road: road.omx}
        lookups: {k: {file: k.csv, default: 1}}
        steps:
          - {name: ends, kind: compute, table: zones, values: {trips: 100 * homes}}
          - name: passes
            kind: loop
            iterations: 2
            steps:
              - {name: spread, kind: gravity, productions: trips, attractions: 1, into: pa.all,
                 friction: exp(per_mile * road.miles), k_factors: "k(orig, dest)",
                 constraint: productions}
              - {name: modes, kind: split, trips: pa.all, utilities: u.csv, coefficients: c.csv,
                 nests: [{name: slow, theta: 0.25, form: unscaled, of: [bus, walk]}], into: by}
          - {name: aside, kind: compute, matrices: other, values: {twice: 2 * by.car}}
        calibration: {targets: targets.csv}
        """,
    "zones.csv": "zone,homes\n1,1\n2,1",
    "k.csv": "from,to,k\n2,1,1",
    "u.csv": "expression,car,bus,walk\n1,,bus,walk",
    "c.csv": "name,value,status\nbus,-1,published\nwalk,0.5,published",
    "targets.csv": """
        name,value,target,tolerance,adjust,how,step
        Miles from 1,total(pa.all * road.miles * (orig == 1)) / 100,2,0.001,decay,,0.2
        Flow from 2 to 1,total(pa.all * (orig > dest)),50,0.01,"k(2, 1)",multiply
        Bus,total(by.bus) / 200,0.3,0.0001,modes.bus
        Walk,total(by.walk) / 200,0.1,0.0001,modes.walk
        Car,total(by.car) / 200,0.6,0.001
        """,
}


def spec(folder, *changes):
    write_omx(folder / "road.omx", np.array([1, 2]), {"miles": np.array([[1, 6], [6, 1]])})
    files = dict(FILES)
    for old, new in changes:
        assert old in files["targets.csv"]
        files["targets.csv"] = files["targets.csv"].replace(old, new)
    return write_files(folder, files)


def test_adjustments_are_those_worked_by_hand(tmp_path):
    calibration = evaluator.load(spec(tmp_path)).calibrate()
    # One trip in five is of 6 miles, so exp(5 decay) = 1/4. The nest has 0.4 against 0.6.
    inside = math.log(0.4 / 0.6) / 0.25
    expected = {
        "decay": math.log(0.25) / 5 + 0.1,
        "k(2, 1)": 4,
        "modes.bus": inside + math.log(0.75) + 1,
        "modes.walk": inside + math.log(0.25) - 0.5,
    }
    written = pd.read_csv(tmp_path / "adjustments.csv", index_col="name")
    assert written["adjustment"].to_dict() == pytest.approx(expected, abs=0.003)
    assert set(written["status"]) == {"calibrated"}
    assert calibration.reached and not calibration.warnings
    assert (tmp_path / "c.csv").read_text() == FILES["c.csv"]
    assert evaluator.load(tmp_path).run().checks.equals(calibration.result.checks)
    assert not evaluator.load(tmp_path, adjusted=False).run().passed


def test_only_the_steps_between_a_number_and_its_measure_run_again(tmp_path):
    tries = evaluator.load(spec(tmp_path)).calibrate().convergence
    reran = tries[tries["iteration"] > 0].groupby("step")["reran"].agg(set).to_dict()
    assert reran == {"spread": {"spread"}, "modes": {"modes"}}
    assert tries["step"].tolist().count("whole run") == 2


def test_the_command_warns_of_what_it_cannot_reach_and_of_large_adjustments(tmp_path, capsys):
    folder = spec(tmp_path, (",2,0.001", ",0.5,0.001"), ("0.1,0.0001", "0.001,0.0001"))
    with pytest.raises(SystemExit) as caught:
        main(["calibrate", str(folder), "--out", str(tmp_path / "out"), "--strict"])
    said = capsys.readouterr().out
    assert caught.value.code == 3
    assert "The target 'Miles from 1' was not reached" in said
    assert "The adjustment of modes.walk is -" in said and "beyond +-4" in said
    assert "'Bus' was not" not in said
    assert len(pd.read_csv(tmp_path / "out/calibration.csv")) > 5
    assert "Adjustments by calibration" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (("modes.bus", "modes.buss"), "modes.buss"),
        (("modes.bus", "mode.bus"), "mode.bus"),
        (("k(2, 1)", "k(1, 2)"), "'k(2, 1)'"),
        (("modes.bus", "modes.walk"), "cannot meet both"),
        (("modes.bus", "unused"), "no step that leads to 'Bus'"),
    ],
)
def test_mistakes(tmp_path, change, told):
    with pytest.raises(evaluator.SpecError) as caught:
        evaluator.load(spec(tmp_path, change)).calibrate()
    assert "targets.csv:" in str(caught.value) and told in str(caught.value)
    assert not (tmp_path / "adjustments.csv").exists()


def test_a_share_that_starts_near_zero_is_reached():
    def measure(constants):
        weights = np.exp(np.append(constants + [-28, 2], 0))
        return Measures((weights / weights.sum())[:2], np.array([0.02, 0.5]), np.full(2, 0.001))

    found = fit(measure, np.zeros(2), np.ones(2), np.full(2, 40.0))
    assert found == pytest.approx([28 + math.log(0.02 / 0.48), math.log(0.5 / 0.48) - 2], abs=0.01)
