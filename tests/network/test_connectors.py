import numpy as np
import pandas as pd
import pytest

from evaluator.errors import InputError
from evaluator.formats.gmns import read_gmns_folder
from evaluator.formats.tables import read_table
from evaluator.network.connectors import build_connectors
from evaluator.network.graph import RoadGraph
from evaluator.network.skims import skim


def connect(ids=(1, 2, 3, 4, 5), lon=0.0, **options):
    """Zone 7 and, at steps of 0.01 degrees east: a centroid, a dead end and a street of three."""
    a, b, c, d, e = ids
    graph = RoadGraph.build(ids, [a, c, c, d], [c, b, d, e], [6], [a], [False, True, False, False])
    east = np.arange(1, 6) / 100
    return build_connectors(graph, east, 0 * east, [6, 7], [np.nan, lon], [np.nan, 0], **options)


def test_a_zone_joins_the_nearest_nodes_of_the_main_component():
    added = connect(link_ids=[40, 10])
    assert added.nodes.to_numpy().tolist() == [[6, 0, 0, 7]]
    ends = added.links[["link_id", "from_node_id", "to_node_id"]].to_numpy().tolist()
    assert ends == [[41, 6, 3], [42, 3, 6], [43, 6, 4], [44, 4, 6]]
    # A degree of the equator is 69.09 miles.
    assert added.links["length"].tolist() == pytest.approx([2.073, 2.073, 2.764, 2.764], rel=1e-3)


@pytest.mark.parametrize(
    "options, nodes",
    [
        ({"count": 9}, [3, 4, 5]),
        ({"eligible": [1, 1, 1, 0, 1]}, [3, 5]),
        ({"avoid_links": [0, 0, 1, 0]}, [5]),
        ({"allowed": [1, 1, 0, 1]}, [4, 5]),
        ({"most_miles": 2.5}, [3]),
    ],
)
def test_options_choose_the_nodes(options, nodes):
    assert connect(**options).links["to_node_id"][::2].tolist() == nodes


def test_new_ids_suit_the_old_ones():
    assert connect(["a", "centroid_1", "c", "d", "e"]).nodes["node_id"][0] == "centroid_new_1"
    assert connect([1, 2, 2**63 - 1, 4, 5]).nodes["node_id"][0] == 3


@pytest.mark.parametrize(
    "options, words",
    [
        ({"most_miles": 1}, "within 1 miles of zone 7"),
        ({"lon": 6_400_000}, "zone 7 is at"),
        ({"eligible": False}, "no node"),
    ],
)
def test_a_zone_that_cannot_be_joined_is_an_error(options, words):
    with pytest.raises(InputError, match=words):
        connect(**options)


def test_all_zones_of_a_real_network_reach_each_other(shared):
    folder = shared / "data" / "los-angeles"
    gmns, zones = read_gmns_folder(folder), read_table(folder / "zones.csv").frame
    nodes, links = gmns.nodes.frame, gmns.links.frame
    places = nodes.x_coord, nodes.y_coord, zones.zone_id, zones.lon, zones.lat
    motorway = links.facility_type == "motorway"
    added = build_connectors(RoadGraph.from_gmns(gmns), *places, 3, avoid_links=motorway)
    assert len(added.links) == 6 * 1388
    assert not added.links.to_node_id.isin(links.from_node_id[motorway]).any()
    nodes, links = pd.concat([nodes, added.nodes]), pd.concat([links, added.links])
    ends, centroids = (links.from_node_id, links.to_node_id), added.nodes.node_id
    graph = RoadGraph.build(nodes.node_id, *ends, added.nodes.zone_id, centroids)
    assert skim(graph, links.length).cost.max() < 100
