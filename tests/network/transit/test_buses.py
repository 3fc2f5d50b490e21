from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from evaluator.errors import InputError
from evaluator.network.transit import PathSet, route_buses, skim
from tests.network.transit.support import between, line, network_of, service_of

SERVICE = service_of([line("AC", [10], 20), line("CBA", [4, 4], 30), line("AC", [3], 5, "rail")])
NODES = pd.DataFrame({"lon": 0.0, "lat": [0.02, 0, 0.01]}, index=[30, 10, 10**12])
# From A to B twice, B to C, A to C, C to B and B to A.
TAIL, HEAD = [10, 10, 10**12, 10, 30, 10**12], [10**12, 10**12, 30, 30, 10**12, 10]
TIMES = np.array([3, 2, 2, 5, 1, 0.0])


def routed(service=SERVICE, nodes=NODES, times=TIMES, **options):
    return route_buses(
        service, service.routes.submode == "bus", nodes, TAIL, HEAD, times, **options
    )


def test_buses_preload_their_quickest_paths():
    roads = routed()
    assert roads.vehicles("AM").tolist() == [0, 9, 9, 0, 6, 6]
    assert roads.vehicles("AM", [2, 3, 1]).tolist() == [0, 18, 18, 0, 18, 18]
    assert roads.unmatched.empty


def test_times_follow_congestion():
    roads, slow = routed(), np.array([3, 4, 6, 5, 1, 2.0])
    assert roads.minutes("AM", slow).tolist() == [16, 4, 6, 3]
    assert roads.minutes("AM", slow, method="scale").tolist() == [25, 4, 4, 3]
    assert roads.minutes("AM", TIMES, scheduled_at=slow).tolist() == [5, 4, 2, 3]
    network = network_of(SERVICE).with_minutes("AM", roads.minutes("AM", slow))
    assert between(network, skim(network, "AM", PathSet("bus")), "A", "C")["in_vehicle"] == 16
    with pytest.raises(InputError, match="link number 2"):
        roads.minutes("AM", np.array([1, np.nan, 1, 1, 1, 1]))


def test_stops_can_name_their_nodes():
    stops = SERVICE.stops.assign(stop_id=["10", str(10**12), "30"], lat=5.0)
    service = replace(SERVICE, stops=stops)
    assert routed(service, stops_are_nodes=True).vehicles("AM").tolist() == [0, 9, 9, 0, 6, 6]
    assert routed(service).unmatched.reason.tolist() == ["a stop is far from the roads"] * 3


def test_a_segment_with_no_sensible_path_keeps_its_schedule():
    roads = routed(times=np.where(np.arange(6) == 4, np.inf, TIMES), max_miles=0.1)
    assert roads.unmatched.segment.tolist() == [0, 1]
    assert roads.minutes("AM", TIMES + 1).tolist() == [10, 4, 5, 3]
    stops = SERVICE.stops.assign(stop_id=["10", str(10**12), "30"])
    roads = routed(replace(SERVICE, stops=stops), NODES.assign(lon=[0, 0, 1]), stops_are_nodes=True)
    assert roads.unmatched.reason.tolist() == ["a long detour"]


def test_paths_are_as_quick_as_scipys():
    random, size = np.random.default_rng(3), 900
    grid = np.arange(size).reshape(30, 30)
    one = np.append(grid[1:], grid[:, 1:])
    other = np.append(grid[:-1], grid[:, :-1])
    tail, head = np.append(one, other), np.append(other, one)
    times = random.uniform(0.1, 3, len(tail))
    service = service_of([line("ABCDEFGHIJKLMNOPQRST", [1] * 19, 10)])
    ids = random.choice(size, 20, replace=False)
    service = replace(service, stops=service.stops.assign(stop_id=ids.astype(str)))
    nodes = pd.DataFrame({"lon": np.zeros(size), "lat": 0.0})
    roads = route_buses(service, [True], nodes, tail, head, times, stops_are_nodes=True)
    expected = dijkstra(sparse.csr_array((times, (tail, head))), indices=ids[:-1])
    assert roads.uses @ times == approx(expected[np.arange(19), ids[1:]])
