import numpy as np
import pytest
from hypothesis import given, settings

from evaluator.errors import InputError
from evaluator.network.graph import LinkError, RoadGraph
from evaluator.network.skims import fill_intrazonal, skim
from evaluator.parallel import use_threads
from tests.network.roads import (
    bay_area_problem,
    grid_problem,
    random_networks,
    scipy_costs,
    tntp_problem,
)

INF = np.inf


def street(**options):
    """Zones 10, 20 and 30 at nodes a, b and c of a-b-c, with a way round b through x."""
    ends = list("abax"), list("bcxc")
    return RoadGraph.build(list("cxba"), *ends, [10, 20, 30], list("abc"), False, **options)


@settings(max_examples=150)
@given(random_networks())
def test_costs_match_dijkstra_and_values_follow_the_same_paths(network):
    graph, cost, allowed = network
    expected = scipy_costs(graph, cost, allowed)
    # A difference of heights is the same along every path, so it shows up a broken one.
    height = np.arange(len(graph.node_ids)) ** 2.0
    values = {"minus": -cost, "climb": height[graph.heads] - height[graph.tails]}
    skims = skim(graph, cost, values, allowed)
    climb = height[graph.zone_rows] - height[graph.zone_rows, None]
    np.testing.assert_allclose(skims.cost, expected, rtol=1e-6)
    np.testing.assert_allclose(
        skims.values["minus"], np.where(expected < INF, -expected, INF), 1e-6
    )
    np.testing.assert_array_equal(skims.values["climb"], np.where(expected < INF, climb, INF))
    np.testing.assert_array_equal(skim(graph, cost, allowed=allowed).cost, skims.cost)


@given(random_networks())
def test_any_nodes_can_be_origins_or_destinations(network):
    graph, cost, allowed = network
    rows = np.arange(len(graph.node_ids))[::-1]
    to_nodes = skim(graph, cost, {}, allowed, destination_nodes=graph.node_ids[rows])
    from_nodes = skim(graph, cost, {}, allowed, origin_nodes=graph.node_ids[rows])
    np.testing.assert_allclose(to_nodes.cost, scipy_costs(graph, cost, allowed, None, rows), 1e-6)
    np.testing.assert_allclose(from_nodes.cost, scipy_costs(graph, cost, allowed, rows), 1e-6)


@pytest.mark.parametrize(
    "name", ["bay-area", "Anaheim", "ChicagoSketch", "berlin-center", "Sydney"]
)
def test_real_networks_match_dijkstra(shared, name):
    problem = bay_area_problem(shared) if name == "bay-area" else tntp_problem(shared, name)
    graph, some = problem.graph, slice(None, None, 1 + len(problem.graph.zone_ids) // 60)
    expected = scipy_costs(graph, problem.time, origins=graph.zone_rows[some])
    skims = skim(graph, problem.time, {"time": problem.time})
    np.testing.assert_allclose(skims.cost[some], expected, rtol=1e-6)
    np.testing.assert_allclose(skims.values["time"][some], expected, rtol=1e-6)


def test_paths_pass_through_a_centroid_only_when_told_to():
    cost = [1, 1, 5, 5]
    assert skim(street(), cost).cost.tolist() == [[0, 1, 10], [1, 0, 1], [10, 1, 0]]
    assert skim(street(through_centroids=True), cost).cost[0, 2] == 2
    assert skim(street(through_centroids=[False, True, False]), cost).cost[0, 2] == 2


def test_values_are_those_of_the_cheapest_path_not_their_own_least():
    skims = skim(street(through_centroids=True), [1, 1, 5, 5], {"toll": [30, 40, 0, 0]})
    assert skims.values["toll"][0].tolist() == [0, 30, 70]
    assert skims.cost.dtype == skims.values["toll"].dtype == np.float32


def test_zones_give_the_subset_and_order():
    skims = skim(street(), [1, 2, 5, 5], zones=[30, 20])
    assert skims.cost.tolist() == [[0, 2], [2, 0]]
    assert skims.origins.tolist() == [30, 20]
    assert skim(street(), 1, zones=[]).cost.shape == (0, 0)
    with pytest.raises(InputError, match="no zone 40"):
        skim(street(), 1, zones=[10, 40])


def test_the_directions_of_an_undirected_link_can_differ():
    assert skim(street(), [1, 1, 5, 5, 7, 1, 5, 5]).cost[:2, :2].tolist() == [[0, 1], [7, 0]]


def test_the_first_of_equal_parallel_links_is_taken():
    graph = RoadGraph.build([1, 2], [1, 1, 1], [2, 2, 2], [1, 2], [1, 2])
    assert skim(graph, [5, 3, 3], {"row": [0, 1, 2]}).values["row"][0, 1] == 1


def test_ties_break_alike_on_any_threads_zones_and_new_graph():
    graphs = [grid_problem(40, 150).graph for _ in range(2)]
    label = {"label": np.arange(graphs[0].arc_count)}
    with use_threads(1):
        whole = skim(graphs[0], 1, label).values["label"]
    with use_threads(3):
        part = skim(graphs[1], 1, label, zones=graphs[1].zone_ids[::-2]).values["label"]
    np.testing.assert_array_equal(part, whole[::-2, ::-2])


@pytest.mark.parametrize("bad, words", [(np.nan, "blank"), (INF, "inf"), (-2, "-2")])
def test_a_bad_cost_names_its_link_unless_the_link_is_closed(bad, words):
    cost = [1, 1, bad, 5]
    with pytest.raises(
        LinkError, match=f"from node a to node x has a cost that is {words}"
    ) as info:
        skim(street(), cost)
    assert info.value.link == 2
    assert skim(street(), cost, {"again": cost}, [1, 1, 0, 1]).cost[0].tolist() == [0, 1, INF]


def test_a_blank_value_names_its_link():
    with pytest.raises(LinkError, match="'toll'") as info:
        skim(street(), 1, {"toll": [0, 0, 0, 0, 0, np.nan, 0, 0]})
    assert info.value.link == 1


def test_a_prohibitive_cost_does_not_blur_the_others():
    assert skim(street(), [0.125, 0.25, 1e30, 0]).cost[1].tolist() == [0.125, 0, 0.25]


def test_intrazonal_values_come_from_the_nearest_zones_by_cost():
    values = {"miles": [8, 2, 1, 1], "toll": 1}
    skims = skim(street(), [1, 3, 5, 5], values)
    fill_intrazonal(skims, 0.5, 1, ["miles"])
    assert skims.cost.diagonal().tolist() == [0.5, 0.5, 1.5]
    assert skims.values["miles"].diagonal().tolist() == [4, 4, 1]
    assert not skims.values["toll"].diagonal().any()
    fill_intrazonal(skims, 1, 2)
    assert skims.cost.diagonal().tolist() == [5.5, 2, 6.5]


def test_intrazonal_values_leave_out_unreachable_zones():
    skims = skim(street(), 4, allowed=[True, False, False, False])
    fill_intrazonal(skims, 0.5, 5)
    assert skims.cost.diagonal().tolist() == [2, 2, 0]


def test_intrazonal_values_match_sorting():
    problem = grid_problem(20, 300)
    skims = skim(problem.graph, problem.time)
    expected = 0.6 * np.sort(skims.cost)[:, 1:5].mean(1)
    fill_intrazonal(skims, 0.6, 4)
    np.testing.assert_allclose(skims.cost.diagonal(), expected, rtol=1e-6)
