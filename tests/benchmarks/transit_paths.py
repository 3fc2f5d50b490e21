"""Transit paths on the Bay Area feed, beside AequilibraE's hyperpaths on the same graph.

python -m tests.benchmarks.transit_paths --peer-python PATH

Speeds are CPU seconds on one thread. Neither side's time includes building its graph.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from evaluator.network.geometry import distance_miles
from evaluator.network.transit import (
    Lots,
    PathSet,
    TransitNetwork,
    assign,
    read_gtfs,
    route_buses,
    skim,
    skim_path_sets,
    walk_links,
)
from evaluator.network.transit.assignment import load_graph
from evaluator.network.transit.builder import build_graph
from evaluator.network.transit.hypergraph import Link
from evaluator.network.transit.search import LANES
from evaluator.parallel import use_threads
from tests.network.transit.support import line, network_of, service_of
from tests.support import ROOT, SHARED

PEER = Path(__file__).parent / "peers" / "aequilibrae_transit.py"
DATA = SHARED / "data" / "bay-area"
PERIODS = {"peak": (360, 600), "midday": (600, 900)}
HIERARCHY = ["local bus", "express bus", "light rail", "heavy rail", "commuter rail"]
RULES = PathSet(
    first_wait_weight=2, transfer_wait_weight=2, walk_weight=2, transfer_penalty=5, fare_weight=6
)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def edge_list(graph):
    """The graph as plain edges: its own links in their order, then those for staying aboard."""
    nodes, aboard = len(graph.wait), np.arange(len(graph.dwell))
    head, cost = graph.head.astype(np.int64), graph.cost.astype(np.float64)
    head[graph.egress[0] :] = nodes + np.repeat(np.arange(graph.zones), np.diff(graph.egress))
    wait, toll = graph.wait[graph.tail], graph.toll[graph.tail]
    frequency = np.full(len(head), np.inf)
    boards = np.isin(graph.kind, [Link.FIRST_BOARDING, Link.NEXT_BOARDING])
    frequency[boards] = 1 / toll[boards]
    frequency[wait > 0] = graph.frequency[wait > 0] / wait[wait > 0]
    stays = np.setdiff1d(aboard, graph.runs[1:] - 1)
    return {
        "tail": np.append(graph.tail, stays),
        "head": np.append(head, stays + 1),
        "trav_time": np.append(cost, cost[stays] + graph.dwell[stays + 1]),
        "freq": np.append(frequency, np.full(len(stays), np.inf)),
    }


def beside_peer(python, label, network, every):
    """Load one trip from each origin to the zones of every few blocks of destinations."""
    graph = build_graph(network, "peak", [RULES]).graph
    # Lines that share a street tie exactly, and each program breaks ties its own way.
    noise = np.random.default_rng(0).random(len(graph.cost), np.float32)
    graph = graph._replace(cost=graph.cost + noise / 10)
    cost = skim(network, "peak", RULES, names=[])["cost"]
    chosen = np.arange(graph.zones) // LANES % every == 0
    trips = np.isfinite(cost) * chosen * 1.0
    (volume, _), ours = timed(load_graph, graph, trips, False)
    edges, zones = edge_list(graph), np.arange(graph.zones)
    ends = {"origins": graph.first_origin + zones, "destinations": len(graph.wait) + zones}
    with tempfile.TemporaryDirectory() as folder:
        case, result = Path(folder, "case.npz"), Path(folder, "result.npz")
        np.savez(case, trips=trips, **edges, **ends)
        subprocess.run([python, PEER, case, result], check=True)
        with np.load(result) as saved:
            theirs, peer_volume = float(saved["seconds"]), saved["volume"][: len(volume)]
    walks = np.isin(graph.kind, [Link.WALK_ACCESS, Link.WALK_EGRESS])
    boards = np.isin(graph.kind, [Link.FIRST_BOARDING, Link.NEXT_BOARDING])
    apart = max(np.abs(volume - peer_volume)[k].sum() / volume[k].sum() for k in (walks, boards))
    count = trips.any(axis=0).sum()
    print(f"{label}: {len(edges['tail']):,} links, {count} destinations")
    print(f"  {1000 * ours / count:.2f} ms each; AequilibraE {1000 * theirs / count:.2f} ms")
    print(f"  {theirs / ours:.1f}x, target 1x. Volumes by link differ by {apart:.3%}, limit 0.1%")
    return theirs >= ours and apart < 0.001


def whole_model(network, zones):
    """Five walk path sets, park-and-ride and kiss-and-ride, in two periods, with every skim."""
    table = pd.read_csv(DATA / "park_and_ride.csv").rename(columns={"mode": "submodes"})
    miles = 1.3 * distance_miles(zones[["lon"]], zones[["lat"]], table.lon, table.lat)
    park = Lots(table, 2.5 * miles, miles)
    lots = {"park": park, "kiss": replace(park, max_drive_time=20)}
    path_sets = {name: replace(RULES, access="drive", lots=name, drive_weight=2) for name in lots}
    for rank, name in enumerate(HIERARCHY, 1):
        path_sets[name] = replace(RULES, submodes=HIERARCHY[:rank], must_use=[name])
    skimming = loading = 0.0
    for period in PERIODS:
        skims, seconds = timed(skim_path_sets, network, period, path_sets, lots)
        skimming += seconds
        for name, rules in path_sets.items():
            loading += timed(
                assign, network, period, rules, np.isfinite(skims[name]["cost"]), lots
            )[1]
    count = len(PERIODS) * len(path_sets)
    print(f"{count} path sets over {len(zones):,} zones, with the building of their graphs:")
    print(f"  {skimming / count:.2f} s each to skim, {loading / count:.2f} s to load a full table")


def run_every_kernel():
    network = network_of(service_of([line("AB", [1], 1)]))
    assign(network, "AM", PathSet(), np.isfinite(skim(network, "AM", PathSet())["cost"]))
    nodes = network.service.stops.set_index("stop_id")
    route_buses(network.service, [True], nodes, ["A"], ["B"], [1])


def compile_seconds():
    code = f"from {__spec__.name} import *; print(timed(run_every_kernel)[1])"
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty}
        return float(
            subprocess.check_output([sys.executable, "-c", code], env=environment, cwd=ROOT)
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="a Python that has AequilibraE")
    parser.add_argument("--every", type=int, default=6, help="use one block of zones in this many")
    options = parser.parse_args()
    print(f"Compiling every transit kernel: {compile_seconds():.1f} s")
    service = read_gtfs(DATA / "gtfs" / "mtc_2015.zip", PERIODS)
    zones = pd.read_csv(DATA / "zones.csv", index_col=0)
    joined = service.routes.route_desc, zones.index, walk_links(service, zones, 0.75, nearest=2)
    free = replace(service, fares=service.fares[:0])
    networks = {
        "No fares": TransitNetwork(free, *joined),
        "Fares": TransitNetwork(service, *joined),
    }
    with use_threads(1):
        run_every_kernel()
        met = [beside_peer(options.peer_python, *each, options.every) for each in networks.items()]
        whole_model(networks["Fares"], zones)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
