"""Running the SCAG model."""

import evaluator
from tests.support import ROOT

SCAG = ROOT / "specs" / "scag"
PERIODS = ["am", "md", "pm", "eve", "nt"]
TRUCKS = ["light", "medium", "heavy"]


def run(data, until=None, out=None, **constants):
    return evaluator.load(SCAG, set=constants).run(data, out, until=until)


def trips(result, name):
    return float(result.matrices["trucks"][name].sum(dtype=float))
