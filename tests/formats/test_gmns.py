import gzip

import pandas as pd
import pytest

from evaluator.errors import InputError
from evaluator.formats.gmns import read_gmns_folder
from tests.support import write_files

NODES = "node_id,x_coord,zone_id\n30,0.5,2\n10,1.5,\n20,2.5,1\n"
LINKS = "link_id,from_node_id,to_node_id,directed,name\n2,30,10,TRUE,Elm\n1,10,20,0,Oak\n"


def read(folder, nodes=NODES, links=LINKS):
    return read_gmns_folder(write_files(folder, {"node.csv": nodes, "link.csv": links}))


def test_tables_keep_their_order_and_columns(tmp_path):
    gmns = read(tmp_path)
    assert gmns.links.frame["name"].tolist() == ["Elm", "Oak"]
    assert gmns.directed.tolist() == [True, False]
    assert (gmns.zone_ids.tolist(), gmns.zone_nodes.tolist()) == ([2, 1], [30, 20])
    assert (gmns.length_unit, gmns.speed_unit) == (None, None)


def test_a_folder_may_mix_formats_and_give_units(tmp_path):
    pd.DataFrame({"node_id": [10, 20, 30], "zone_id": [None, 1, 2]}).to_parquet(
        tmp_path / "Node.parquet"
    )
    (tmp_path / "link.csv.gz").write_bytes(gzip.compress(LINKS.encode()))
    write_files(tmp_path, {"config.csv": "dataset_name,long_length,speed\ntown,km,kph\n"})
    gmns = read_gmns_folder(tmp_path)
    assert (gmns.length_unit, gmns.speed_unit, gmns.zone_ids.dtype) == ("km", "kph", "int64")
    write_files(tmp_path, {"link.csv": LINKS})
    with pytest.raises(InputError, match="both link.csv and link.csv.gz"):
        read_gmns_folder(tmp_path)


def test_links_are_directed_unless_a_column_says_otherwise(tmp_path):
    assert read(tmp_path, links="From_Node_ID,to node id\n10,20\n").directed.tolist() == [True]


def test_huge_ids_and_text_ids(tmp_path):
    big = 2**53 + 1
    links = f"from_node_id,to_node_id\n{big},7\n"
    gmns = read(tmp_path, f"node_id,zone_id\n{big - 1},\n{big},{big}\n7,\n", links)
    assert gmns.from_nodes.tolist() == gmns.zone_ids.tolist() == [big]
    assert read(tmp_path, f"node_id,zone_id\nA1,x\n{big},\n7,\n", links).to_nodes.tolist() == ["7"]


def test_node_type_tells_centroids_from_other_nodes_of_a_zone(tmp_path):
    gmns = read(tmp_path, "node_id,node_type,zone_id\n10,,1\n20,Centroid,1\n30,signal,1\n")
    assert gmns.zone_nodes.tolist() == [20]


@pytest.mark.parametrize(
    "files, words",
    [
        ({"nodes": NODES + "10,3,\n"}, "node.csv:5: duplicate id: node_id 10 is also on line 3"),
        ({"nodes": NODES + "40,3,2\n"}, "node.csv:5: zone 2 has two centroids: .* line 2"),
        ({"links": LINKS + "1,10,30,1,\n"}, "link.csv:4: duplicate id: link_id 1"),
        ({"links": LINKS + "3,10,99,1,\n"}, "link.csv:4: node 99 is not in node.csv"),
        ({"links": LINKS + "3,1O,20,1,\n"}, "link.csv:4: node 1O is not in node.csv\n"),
        ({"links": LINKS + "3,,20,1,\n"}, "link.csv:4: 'from_node_id' is blank"),
        ({"links": LINKS + "3,10,20,-1,\n"}, "link.csv:4: 'directed' is '-1'"),
        ({"links": LINKS + "3,10,20,,\n"}, "link.csv:4: 'directed' is blank"),
        ({"links": "from_node,to_node_id\n10,20\n"}, "link.csv:1: .* 'from_node_id'"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, files, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, **files)


def test_a_missing_table_or_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="no link table"):
        read_gmns_folder(write_files(tmp_path, {"node.csv": NODES}))
    with pytest.raises(InputError, match="no folder"):
        read_gmns_folder(tmp_path / "roads")


def test_a_real_network(shared):
    gmns = read_gmns_folder(shared / "data" / "bay-area")
    assert (len(gmns.from_nodes), len(gmns.zone_ids), gmns.length_unit) == (33_806, 1475, "mile")
