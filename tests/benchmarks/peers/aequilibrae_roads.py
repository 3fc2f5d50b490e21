"""Assign one problem with AequilibraE, on one core: `python aequilibrae_roads.py IN.npz OUT.npz`.

This runs in the peer's own environment. Only `execute` is timed, not the building of the graph.
"""

import sys
import time

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass


def build_graph(case, number):
    count = len(case["time"])
    graph = Graph()
    graph.network = pd.DataFrame(
        {
            "link_id": np.arange(1, count + 1),
            "a_node": case["tails"],
            "b_node": case["heads"],
            "direction": 1,
            # AequilibraE refuses zeros here, even on links that have no delay.
            "time": np.maximum(case["time"], 1e-9),
            "capacity": np.where(case["capacity"] > 0, case["capacity"], 1e9),
            "alpha": case["alpha"],
            "beta": case["beta"],
            "money": case["money"][number],
        }
    )
    graph.mode = "abcdefgh"[number]
    graph.prepare_graph(case["zones"])
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(bool(case["closed"]))
    return graph


def build_class(case, number):
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(case["zones"]), matrix_names=[f"c{number}"], memory_only=True)
    matrix.index[:] = case["zones"]
    matrix.matrices[:, :, 0] = case["trips"][number]
    matrix.computational_view([f"c{number}"])
    vehicles = TrafficClass(f"c{number}", build_graph(case, number), matrix)
    vehicles.set_pce(float(case["pce"][number]))
    if case["money"][number].any():
        vehicles.set_fixed_cost("money")
        vehicles.set_vot(float(case["value_of_time"][number]))
    return vehicles


def main(source, target):
    case = dict(np.load(source))
    assignment = TrafficAssignment()
    assignment.set_classes([build_class(case, number) for number in range(len(case["pce"]))])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "alpha", "beta": "beta"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(1)
    assignment.max_iter = int(case["max_iterations"])
    assignment.rgap_target = float(case["gap"])
    start = time.process_time()
    assignment.execute()
    seconds = time.process_time() - start
    links = assignment.results().reindex(np.arange(1, len(case["time"]) + 1)).fillna(0)
    report = assignment.report()
    np.savez(
        target,
        seconds=seconds,
        iterations=len(report),
        gap=report["rgap"].iloc[-1],
        volumes=[links[f"c{number}_tot"] for number in range(len(case["pce"]))],
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
