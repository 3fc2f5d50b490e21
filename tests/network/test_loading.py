import numpy as np
import pytest
from hypothesis import given

from evaluator.errors import InputError
from evaluator.network.demand import UnreachableError
from evaluator.network.graph import RoadGraph
from evaluator.network.loading import all_or_nothing
from evaluator.network.skims import skim
from tests.network.roads import grid_problem, imbalance, random_networks, scipy_costs


def line():
    """Zones 7, 8 and 9 along a one-way street."""
    return RoadGraph.build([1, 2, 3], [1, 2], [2, 3], [7, 8, 9], [1, 2, 3], through_centroids=True)


@given(random_networks())
def test_every_trip_is_on_a_shortest_path_or_counted(network):
    graph, cost, allowed = network
    least = scipy_costs(graph, cost, allowed)
    random = np.random.default_rng(0)
    trips = random.integers(0, 4, least.shape) * (random.random((len(least), 1)) < 0.8)
    loading = all_or_nothing(graph, cost, trips, allowed, allow_unreachable=True)
    found = least < np.inf
    assert imbalance(graph, loading.volume, trips * found) == 0
    assert loading.volume @ graph.by_arc(cost) == pytest.approx(trips[found] @ least[found], 1e-6)
    assert not loading.volume[~graph.by_arc(allowed, bool)].any()
    assert loading.unreachable["trips"].sum() == trips[~found].sum()
    assert loading.intrazonal == trips[graph.zone_rows == graph.zone_rows[:, None]].sum()
    links = skim(graph, cost, {"links": 1}, allowed).values["links"]
    assert loading.volume.sum() == trips[found] @ links[found].astype(float)


@given(random_networks(costs=(0.0, 0.0, 0.0, 1e-9, 0.1, 0.7)))
def test_no_path_goes_round_a_cycle_that_costs_nothing(network):
    graph, cost, allowed = network
    for destination in graph.node_ids[:5]:
        ends = {"origin_nodes": graph.node_ids[-1:], "destination_nodes": [destination]}
        loading = all_or_nothing(graph, cost, [[1]], allowed, allow_unreachable=True, **ends)
        assert np.bincount(graph.heads, loading.volume, 1).max() <= 1


def test_trips_can_end_at_nodes():
    loading = all_or_nothing(line(), 1, [[2, 4], [8, 16]], zones=[8, 7], destination_nodes=[3, 2])
    assert loading.volume.tolist() == [24, 10]
    assert loading.intrazonal == 4


def test_trips_without_a_path_are_an_error_that_counts_and_names_them():
    with pytest.raises(UnreachableError, match=r"7\.5 trips in 2 .* from 9 to 7 \(5 ") as info:
        all_or_nothing(line(), 1, [[0, 1, 1], [2.5, 0, 1], [5, 0, 0]])
    assert info.value.pairs[["origin", "destination"]].to_numpy().tolist() == [[8, 7], [9, 7]]


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1])
def test_a_bad_cell_is_named(bad):
    with pytest.raises(InputError, match="trips from zone 8 to zone 9"):
        all_or_nothing(line(), 1, [[0, 1, 1], [0, 0, bad], [0, 0, 0]])


def test_a_matrix_of_the_wrong_size_is_refused():
    with pytest.raises(InputError, match="is 2 by 2, not 3 by 3"):
        all_or_nothing(line(), 1, np.ones((2, 2)))


@pytest.mark.parametrize("size", [1e-30, 1e-3, 1e30])
def test_any_layout_and_size_of_trips_loads_alike(size):
    problem = grid_problem()
    trips = problem.vehicles[0].trips
    expected = size * all_or_nothing(problem.graph, problem.time, trips).volume
    other = np.asfortranarray(size * trips.astype(float))
    other.flags.writeable = False
    np.testing.assert_allclose(all_or_nothing(problem.graph, problem.time, other).volume, expected)
