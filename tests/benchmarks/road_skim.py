"""The Sydney skim beside scipy's Dijkstra, in CPU seconds on one thread.

python -m tests.benchmarks.road_skim
"""

import sys
import time

import numpy as np
from scipy.sparse.csgraph import dijkstra

from evaluator.network.hierarchy import build_hierarchy
from evaluator.network.skims import skim
from evaluator.parallel import use_threads
from tests.network.roads import scipy_costs, scipy_graph, tntp_problem
from tests.support import SHARED

TARGET = 30


def least_cpu(function, repeats=3):
    """The CPU seconds of the quickest of several calls."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        function()
        seconds.append(time.process_time() - start)
    return min(seconds)


def main():
    problem = tntp_problem(SHARED, "Sydney")
    graph, cost = problem.graph, problem.time
    zones, sample = len(graph.zone_ids), graph.zone_rows[::10]
    expected = scipy_costs(graph, cost, origins=sample)
    np.testing.assert_allclose(skim(graph, cost).cost[::10], expected, rtol=1e-6)

    matrix = scipy_graph(graph, cost)
    peer = least_cpu(lambda: dijkstra(matrix, indices=sample)) / len(sample)
    order = least_cpu(lambda: build_hierarchy(graph.tails, graph.heads, graph.closed))
    plain = least_cpu(lambda: skim(graph, cost))
    valued = least_cpu(lambda: skim(graph, cost, {"time": cost, "length": problem.length}))
    print(f"Sydney: {zones:,} zones, {graph.link_count:,} links. CPU milliseconds per origin:")
    print(f"  {'scipy, on every tenth origin':<52}{1000 * peer:8.4f}")
    for label, seconds in [
        ("skim, with re-weighting", plain),
        ("skim, with re-weighting and the ordering of nodes", plain + order),
        ("skim, with re-weighting and two values along paths", valued),
    ]:
        print(f"  {label:<52}{1000 * seconds / zones:8.4f}{peer * zones / seconds:7.0f}x")
    passed = peer * zones / (plain + order) >= TARGET
    print(f"Target, {TARGET}x with the ordering: {'met' if passed else 'MISSED'}")
    return passed


if __name__ == "__main__":
    with use_threads(1):
        sys.exit(not main())
