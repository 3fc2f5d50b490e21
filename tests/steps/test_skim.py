import numpy as np
import pytest

from evaluator import InputError
from tests.support import error_of, run_spec


def files(settings="", links=""):
    """Zones 1 and 3 are joined by a free road, a toll road, and a short cut through zone 2."""
    return {
        "model.yaml": f"""
            tables: {{zones: {{file: zones.csv, index: zone}}}}
            networks:
              roads: {{nodes: node.csv, links: link.csv, {links}}}
            steps:
              - {{name: skim, kind: skim, network: roads, segments: {{vot: [10, 100]}}, into: road,
                 cost: time + toll / vot, {settings}
                 skims: {{"time__{{vot}}": time, "toll__{{vot}}": toll}}}}
            """,
        "zones.csv": "zone\n3\n1\n2",
        "node.csv": "node_id,zone_id\n101,1\n102,2\n103,3\n7,\n8,",
        "link.csv": """
            link_id,from_node_id,to_node_id,directed,time,toll
            1,101,7,false,1,0
            2,7,8,false,20,0
            3,7,8,false,10,200
            4,8,103,false,1,0
            5,7,102,false,2,0
            6,102,8,false,3,0
            """,
    }


def test_skims_follow_each_segments_best_path(tmp_path, backend):
    road = run_spec(tmp_path, files(), backend=backend).matrices["road"]
    assert road.zones.tolist() == [3, 1, 2]
    assert road["time__10"].tolist() == [[2, 22, 4], [22, 1.5, 3], [4, 3, 1.5]]
    assert (road["time__100"][0, 1], road["toll__100"][0, 1], road["toll__10"][0, 1]) == (
        12,
        200,
        0,
    )


def test_paths_pass_through_centroids_only_when_asked(tmp_path):
    assert (
        run_spec(tmp_path, files(links="through_centroids: true")).matrices["road"]["time__10"][
            0, 1
        ]
        == 7
    )


def test_zones_with_no_path_are_an_error_unless_expected(tmp_path):
    with pytest.raises(InputError, match="4 pairs of zones have no path.* zone 3"):
        run_spec(tmp_path, files("allowed: link_id != 4,"))
    road = run_spec(tmp_path, files("allowed: link_id != 4, unreachable: infinite,")).matrices[
        "road"
    ]
    assert np.isinf(road["time__10"][0, 1:]).all()


def test_a_bad_link_is_named_by_its_line(tmp_path):
    spec = files()
    spec["link.csv"] = spec["link.csv"].replace("10,200", ",200")
    with pytest.raises(InputError, match="link.csv:4: the link from node 7 to node 8"):
        run_spec(tmp_path, spec)


def test_a_zone_needs_a_centroid(tmp_path):
    assert "zones.csv:3: zone 4 has no centroid" in error_of(
        tmp_path, files() | {"zones.csv": "zone\n3\n4"}
    )
