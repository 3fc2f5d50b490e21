"""Road assignment beside AequilibraE, which runs in an environment of its own.

python -m tests.benchmarks.road_assignment --peer-python PATH

Speeds are CPU seconds on one thread. Ours include the ordering of nodes and all checks of input.
The gain from a second core is by the clock, so it needs a quiet machine.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluator.network.skims import skim
from evaluator.parallel import thread_count, use_threads
from tests.network.roads import Vehicles, bay_area_problem, tntp_problem, toll_town
from tests.support import SHARED

PEER = Path(__file__).parent / "peers" / "aequilibrae_roads.py"


def run_peer(python, problem, gap, max_iterations):
    graph = problem.graph
    case = {name: getattr(problem, name) for name in ("time", "capacity", "alpha", "beta")}
    for name in "trips", "money", "value_of_time", "pce":
        case[name] = [getattr(each, name) for each in problem.vehicles]
    ends = {"tails": graph.tails, "heads": graph.heads, "zones": graph.zone_rows}
    case |= {name: graph.node_ids[rows] for name, rows in ends.items()}
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "case.npz"), Path(folder, "result.npz")
        np.savez(source, closed=graph.closed.any(), gap=gap, max_iterations=max_iterations, **case)
        done = subprocess.run([python, PEER, source, target], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr[-3000:])
        with np.load(target) as result:
            return dict(result)


def run_ours(problem, gap, max_iterations):
    """The result and its CPU seconds, on a graph whose nodes are not yet ordered."""
    with use_threads(1):
        problem.solve(0, 4)  # loads the kernels
        fresh = replace(problem, graph=replace(problem.graph))
        start = time.process_time()
        return fresh.solve(gap, max_iterations), time.process_time() - start


def verdict(label, ratio, target):
    print(f"  {label}: {ratio:.2f}x, target {target}x: {'met' if ratio >= target else 'MISSED'}")
    return ratio >= target


def full_bay_area():
    """The real network, with 500 synthetic trips from each zone, spread over all zones."""
    problem = bay_area_problem(SHARED)
    trips = np.exp(-skim(problem.graph, problem.time).cost / 12)
    trips *= 500 / trips.sum(1, keepdims=True)
    problem.vehicles.append(Vehicles("cars", trips, 0 * problem.time))
    return problem


def per_iteration(python, problem, iterations=10):
    peer = run_peer(python, problem, 1e-12, iterations)
    result, seconds = run_ours(problem, 0, iterations)
    theirs, ours = peer["seconds"] / peer["iterations"], seconds / result.iterations
    print(f"Bay Area, {iterations} iterations: {ours:.4f} s each; AequilibraE {theirs:.3f} s")
    return verdict("per iteration", theirs / ours, 15)


def to_gap(python, name):
    problem = tntp_problem(SHARED, name)
    peer = run_peer(python, problem, 1e-4, 500)
    result, seconds = run_ours(problem, 1e-4, 500)
    assert result.converged and peer["gap"] <= 1e-4
    print(
        f"{name}: {result.iterations} iterations in {seconds:.3f} s; "
        f"AequilibraE {peer['iterations']} in {peer['seconds']:.2f} s"
    )
    return verdict("to gap 1e-4", peer["seconds"] / seconds, 5)


def two_cores(problem, label, iterations, rounds=7):
    if thread_count() < 2:
        print("The gain from two cores cannot be measured on one.")
        return False
    seconds = {1: [], 2: []}
    for threads in [1, 2] * rounds:
        with use_threads(threads):
            start = time.perf_counter()
            problem.solve(0, iterations)
            seconds[threads].append(time.perf_counter() - start)
    one, two = min(seconds[1]), min(seconds[2])
    print(f"{label}, {iterations} iterations: {one:.3f} s on one core, {two:.3f} s on two")
    return verdict("two cores", one / two, 1.6)


def with_trucks(problem, per_length):
    """The problem with a tenth of its trips in trucks, which pay more for distance."""
    trips, money = problem.vehicles[0].trips, per_length * problem.length
    cars = Vehicles("cars", trips * np.float32(0.9), money, 0.25)
    trucks = Vehicles("trucks", trips * np.float32(0.1), 8 * money, 0.75, 2.5)
    return replace(problem, vehicles=[cars, trucks])


def agreement(python, label, problem, gap, tolerance):
    """PCE volumes are compared, because an equilibrium does not fix their split among classes."""
    peer = run_peer(python, problem, gap, 5000)
    theirs = np.array([each.pce for each in problem.vehicles]) @ peer["volumes"]
    ours = problem.solve(gap, 5000).pce_volume
    apart = np.abs(ours - theirs).sum() / theirs.sum()
    print(f"{label}, two classes at gap {gap:g}: volumes differ by {apart:.4%} in all")
    assert apart <= tolerance, f"more than {tolerance:.2%}"
    return theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", help="a Python with AequilibraE; without it, cores only")
    python = parser.parse_args().peer_python
    bay_area, passed = full_bay_area(), []
    if python:
        volumes = agreement(python, "Toll town", toll_town(), 1e-8, 1e-4)
        print("  AequilibraE's PCE volumes:", volumes.round(1).tolist())
        anaheim = with_trucks(tntp_problem(SHARED, "Anaheim"), 0.1 / 5280)
        agreement(python, "Anaheim", anaheim, 1e-6, 2e-3)
        passed.append(per_iteration(python, bay_area))
        passed += [to_gap(python, name) for name in ("berlin-center", "ChicagoSketch")]
    passed.append(two_cores(bay_area, "Bay Area", 30))
    passed.append(two_cores(with_trucks(bay_area, 0.1), "Bay Area, two classes", 15))
    return all(passed)


if __name__ == "__main__":
    sys.exit(not main())
