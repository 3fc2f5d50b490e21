"""Running the SCAG model, or its first sub-models."""

import json
import tempfile
from pathlib import Path

import pandas as pd
import yaml

import evaluator
from tests.support import ROOT

SCAG = ROOT / "specs" / "scag"
PERIODS = ["am", "md", "pm", "eve", "nt"]
TRUCKS = ["light", "medium", "heavy"]
QUICK = {"feedback_passes": 1, "sample_households": 4000, "assignment_gap": 0.05}
# At the base year's 1%, a small sample has too few errands at home to measure.
TELEMEDICINE_FACTOR = 20


def run(data, until=None, out=None, partitions=None, **constants):
    model = evaluator.load(SCAG, set=QUICK | constants)
    return model.run(data, out, until=until, partitions=partitions)


def run_through(data, last, without=(), **constants):
    """The model's files up to `last`. Unlike `until`, this spares checking all that follows."""
    whole = yaml.safe_load((SCAG / "model.yaml").read_text(encoding="utf-8"))
    steps = list(_through(whole["steps"], last, without))
    model = {"format": 1, "constants": whole["constants"], "steps": steps}
    constants = {"feedback_passes": 1} | constants
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "model.yaml").write_text(json.dumps(model), encoding="utf-8")
        return evaluator.load(folder, set=constants).run(data)


def _through(steps, last, without):
    for step in steps:
        if "steps" in step:
            inner = list(_through(step["steps"], last, without))
            yield {name: step[name] for name in ("name", "kind", "iterations")} | {"steps": inner}
            return
        if step["include"].split("/")[0] not in without:
            yield {"include": str(SCAG / step["include"])}
        if step["include"] == last:
            return


def trips(result, name):
    return float(result.matrices["trucks"][name].sum(dtype=float))


def written(result, name):
    frame = pd.read_parquet(result.out / "tables" / f"{name}.parquet")
    return frame.astype(dict.fromkeys(frame.select_dtypes("category"), str))


def printed_share_at_home(income_2018):
    """Appendix A3's percentages, for incomes in the data's dollars."""
    edges = [-float("inf"), 25, 50, 75, 100, 125, 150, 200, float("inf")]
    percent = [8.91092, 6.38491, 6.34348, 6.1529, 6.66592, 8.45538, 9.37614, 10.68698]
    bands = pd.cut(income_2018 * 224.9 / 251.1 / 1000, edges, right=False, labels=percent)
    return bands.astype(float) / 100
