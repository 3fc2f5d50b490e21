"""Times sharrow on ActivitySim's work tour logsums. Runs in the peer's own environment."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import openmatrix
import pandas as pd
import sharrow
from activitysim.core.simulate import compute_nested_exp_utilities
from sharrow.nested_logit import construct_nesting_tree

PERIODS = ["EA", "AM", "MD", "PM", "EV"]
THERE, BACK = ("home_zone_id", "destination"), ("destination", "home_zone_id")
VIEWS = {
    "odt_skims": (*THERE, "out_period"),
    "dot_skims": (*BACK, "in_period"),
    "odr_skims": (*THERE, "in_period"),
    "dor_skims": (*BACK, "out_period"),
    "od_skims": THERE,
}


def build_flow(reference, model, choosers, spec, scratch):
    with openmatrix.open_file(str(reference / "skims.omx")) as file:
        skims = sharrow.dataset.from_omx_3d(file, time_periods=PERIODS).compute()
    tree = sharrow.DataTree(
        df=choosers, extra_vars=json.loads((model / "constants.json").read_text())
    )
    for view, columns in VIEWS.items():
        pairs = zip(columns, ("otaz", "dtaz", "time_period"), strict=False)
        tree.add_dataset(view, skims, [f"df.{column} -> {view}.{axis}" for column, axis in pairs])
    texts = (text.removeprefix("@").split(" #")[0] for text in spec["Expression"])
    terms = {f"term_{number}": text for number, text in enumerate(texts)}
    return tree.setup_flow(terms, cache_dir=scratch, fastmath=True, boundscheck=False)


def from_root(nest, above, thetas):
    """sharrow's own nesting wants each theta relative to the root, and by name."""
    if isinstance(nest, str):
        return nest
    theta = thetas[nest["name"]] = above * nest["coefficient"]
    members = [from_root(member, theta, thetas) for member in nest["alternatives"]]
    return {"name": nest["name"], "coefficient": nest["name"], "alternatives": members}


def timed(function):
    """The result, and the CPU seconds of the first call and of the quickest later one."""
    seconds = []
    for _ in range(4):
        start = time.process_time()
        result = function()
        seconds.append(time.process_time() - start)
    return result, seconds[0], min(seconds[1:])


def main(reference, scratch):
    model = reference / "tour_mode_choice_work"
    choosers = pd.read_parquet(scratch / "choosers.parquet").set_index("tour_id")
    for column in "out_period", "in_period":
        choosers[column] = choosers[column].astype(str).map(PERIODS.index)
    spec, nests = (
        pd.read_csv(model / "spec_resolved.csv"),
        json.loads((model / "nests.json").read_text()),
    )
    alternatives = list(spec.columns[2:])
    weights = spec[alternatives].to_numpy(np.float32)
    flow = build_flow(reference, model, choosers, spec, scratch)
    thetas = {}
    tree = construct_nesting_tree(alternatives, from_root(nests, 1.0, thetas))
    arrays = tree.as_arrays(trim=True, parameter_dict=thetas)

    def as_activitysim():
        utilities = pd.DataFrame(
            flow.dot(weights, dtype=np.float32), columns=alternatives, dtype=float
        )
        return np.log(compute_nested_exp_utilities(utilities, nests)["root"].to_numpy())

    def in_one_kernel():
        return flow.logit_draws(weights, logsums=1, nesting=arrays, dtype=np.float32)[-1]

    results = {}
    for name, function in [
        ("with ActivitySim's nesting", as_activitysim),
        ("with its own nesting", in_one_kernel),
    ]:
        logsums, first, best = timed(function)
        results[name] = {
            "compile": first - best,
            "seconds": best,
            "logsums": logsums[:5000].tolist(),
        }
    (scratch / "peer.json").write_text(
        json.dumps({"version": sharrow.__version__, "ways": results})
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
