"""Road networks, and scipy's paths on them, for tests and benchmarks."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from evaluator.formats.gmns import read_gmns_folder
from evaluator.formats.tntp import read_tntp_network, read_tntp_trips
from evaluator.network.assignment import Bpr, TrafficClass, assign
from evaluator.network.graph import RoadGraph


@dataclass
class Vehicles:
    """A class whose cost is `value_of_time * time + money`."""

    name: str
    trips: np.ndarray
    money: np.ndarray
    value_of_time: float = 1.0
    pce: float = 1.0

    def traffic_class(self):
        def cost(time):
            return self.value_of_time * time + self.money

        return TrafficClass(self.name, self.trips, cost=cost, pce=self.pce)


@dataclass
class Problem:
    """An assignment with BPR delays, in terms that other programs can take too."""

    graph: RoadGraph
    time: np.ndarray
    capacity: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    length: np.ndarray
    vehicles: list = field(default_factory=list)

    @property
    def delay(self):
        return Bpr(self.graph, self.time, self.capacity, self.alpha, self.beta)

    @property
    def classes(self):
        return [each.traffic_class() for each in self.vehicles]

    def solve(self, gap, max_iterations=2000, **options):
        return assign(self.graph, self.classes, self.delay, gap, max_iterations, **options)

    def objective(self, result):
        fixed = sum(
            each.pce / each.value_of_time * (each.money * result.volumes[each.name]).sum()
            for each in self.vehicles
        )
        return self.delay.integral(result.pce_volume).sum() + fixed


def tntp_problem(shared, name):
    folder = shared / "reference" / "tntp"
    network = read_tntp_network(next(folder.glob(f"{name}_net.*")))
    number = network.links.numbers
    columns = map(number, ["free_flow_time", "capacity", "b", "power", "length"])
    problem = Problem(RoadGraph.from_tntp(network), *columns)
    money = (0.02 * number("toll") + 0.04 * number("length")) * (name == "ChicagoSketch")
    for path in folder.glob(f"{name}_trips.*"):
        problem.vehicles.append(Vehicles("cars", read_tntp_trips(path), money))
    return problem


def bay_area_problem(shared):
    gmns = read_gmns_folder(shared / "data" / "bay-area")
    number = gmns.links.numbers
    time, capacity = 60 * number("length") / number("free_speed"), number("capacity")
    curve = np.where(capacity > 0, 0.15, 0.0), np.full(len(time), 4.0)
    graph = RoadGraph.from_gmns(gmns)
    return Problem(graph, time, capacity * number("lanes"), *curve, number("length"))


def toll_town():
    """Three zones, a tolled bypass and local streets, with cars and with trucks of 2.5 PCE."""
    tails, heads, time, capacity, toll = np.array(
        [
            (1, 4, 1, 9000, 0),
            (2, 5, 1, 9000, 0),
            (8, 3, 1, 9000, 0),
            (4, 8, 9, 1800, 3),
            (4, 5, 3, 1200, 0),
            (4, 6, 5, 1000, 0),
            (5, 6, 2, 700, 0),
            (5, 7, 6, 900, 1),
            (6, 7, 2, 600, 0),
            (6, 8, 8, 1100, 0),
            (7, 8, 4, 1400, 0),
            (5, 2, 1, 9000, 0),
            (5, 4, 3, 800, 0),
        ],
        float,
    ).T
    graph = RoadGraph.build(range(1, 9), tails.astype(int), heads.astype(int), [1, 2, 3], [1, 2, 3])
    cars = np.array([[0, 500, 2600], [0, 0, 1300], [0, 0, 0]], np.float32)
    trucks = np.array([[0, 40, 350], [0, 0, 200], [0, 0, 0]], np.float32)
    vehicles = [Vehicles("cars", cars, toll, 0.25), Vehicles("trucks", trucks, 2 * toll, 1.5, 2.5)]
    return Problem(graph, time, capacity, np.full(13, 0.15), np.full(13, 4.0), time, vehicles)


def grid_problem(side=12, zones=70, seed=1):
    """A grid of two-way streets, whose zones are ordinary nodes."""
    random = np.random.default_rng(seed)
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    homes = random.choice(nodes.ravel(), zones, replace=False)
    graph = RoadGraph.build(nodes.ravel(), tails, heads, homes + 1000, homes, False, True)
    time, capacity, length = random.uniform([1, 500, 1], [3, 1500, 2], (graph.arc_count, 3)).T
    trips = random.uniform(0, 60_000 / zones**2, (zones, zones)).astype(np.float32)
    curve = np.full(len(time), 0.15), np.full(len(time), 4.0)
    return Problem(graph, time, capacity, *curve, length, [Vehicles("cars", trips, 0 * time)])


@st.composite
def random_networks(draw, costs=(0.0, 0.0, 1.0, 2.0, 0.1, 0.7, 3.3, 250.0)):
    """A graph, costs and allowed links, with ties, loops, islands, and shared and closed nodes."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = draw(st.integers(1, 60))
    links, zones = draw(st.integers(0, 4 * nodes)), draw(st.integers(1, 40))
    ids = random.permutation(nodes) * 7 + draw(st.sampled_from([0, 2**60]))
    directed = random.random(links) < draw(st.sampled_from([0, 0.5, 1]))
    through = random.random(zones) < draw(st.sampled_from([0, 0.8, 1]))
    ends, homes = random.choice(ids, (2, links)), random.choice(ids, zones)
    graph = RoadGraph.build(ids, *ends, random.permutation(zones), homes, directed, through)
    cost = random.choice(costs, links) + draw(st.sampled_from([0, 1])) * random.random(links)
    return graph, cost, random.random(links) < draw(st.sampled_from([0.7, 1]))


def scipy_graph(graph, cost, allowed=True):
    """The graph for scipy, in which arcs enter a copy of each closed node that none leave."""
    size = len(graph.node_ids)
    heads = graph.heads + size * graph.closed[graph.heads]
    arcs = pd.DataFrame({"tail": graph.tails, "head": heads, "cost": graph.by_arc(cost)})
    arcs = arcs[graph.by_arc(allowed, bool)].groupby(["tail", "head"], as_index=False).min()
    return sparse.csr_array((arcs["cost"], (arcs["tail"], arcs["head"])), (2 * size, 2 * size))


def scipy_costs(graph, cost, allowed=True, origins=None, destinations=None):
    """Least costs between rows of nodes, by default those of the zones."""
    origins = graph.zone_rows if origins is None else origins
    destinations = graph.zone_rows if destinations is None else destinations
    found = dijkstra(scipy_graph(graph, cost, allowed), indices=origins)
    found = found[:, destinations + len(graph.node_ids) * graph.closed[destinations]]
    return np.where(origins[:, None] == destinations, 0, found)


def imbalance(graph, volume, trips):
    """The most by which any node's flow in and out fails to match its trips."""
    size, trips = len(graph.node_ids), np.asarray(trips, np.float64)
    net = np.bincount(graph.tails, volume, size) - np.bincount(graph.heads, volume, size)
    return np.abs(net - np.bincount(graph.zone_rows, trips.sum(1) - trips.sum(0), size)).max()
