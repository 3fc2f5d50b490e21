import numpy as np
import pytest

from evaluator.errors import InputError
from evaluator.network import hierarchy
from evaluator.network.graph import LinkError, RoadGraph
from evaluator.network.skims import skim
from tests.network.roads import grid_problem


@pytest.mark.parametrize("base", [2**53, 2**63 - 4, 2**63 - 2, 2**70])
def test_huge_ids_stay_apart(base):
    a, b, c = base + 2, base, base + 1
    graph = RoadGraph.build([a, b, c], [a, b], [b, c], [c, a], [c, a])
    assert graph.zone_ids.tolist() == [c, a]
    assert skim(graph, [1, 2], zones=[a, c]).cost.tolist() == [[0, 3], [np.inf, 0]]


def test_reverse_arcs_follow_the_links():
    graph = RoadGraph.build([1, 2, 3], [1, 2, 3], [2, 3, 1], [], [], [False, True, False])
    assert graph.arc_link.tolist() == [0, 1, 2, 0, 2]
    assert graph.node_ids[graph.tails].tolist() == [1, 2, 3, 2, 1]
    assert graph.by_arc([7, 8, 9]).tolist() == [7, 8, 9, 7, 9]
    assert graph.by_link(np.array([1, 2, 4, 8, 16])).tolist() == [9, 2, 20]
    with pytest.raises(InputError, match="2 values for 3 links"):
        graph.by_arc([1, 2])


def test_faulty_ids_are_named():
    with pytest.raises(InputError, match="duplicate id: node 2"):
        RoadGraph.build([1, 2, 2], [1], [2], [], [])
    with pytest.raises(InputError, match="duplicate id: zone 5"):
        RoadGraph.build([1, 2], [1], [2], [5, 5], [1, 2])
    with pytest.raises(InputError, match="no node 9"):
        RoadGraph.build([1, 2], [1], [2], [5], [9])
    with pytest.raises(LinkError, match="node 4") as info:
        RoadGraph.build([1, 2], [1, 2], [2, 4], [], [])
    assert info.value.link == 1


def test_a_network_with_too_many_shortcuts_is_refused(monkeypatch):
    monkeypatch.setattr(hierarchy, "MOST_EDGES", 100)
    with pytest.raises(InputError, match="too tangled"):
        skim(grid_problem().graph, 1)
