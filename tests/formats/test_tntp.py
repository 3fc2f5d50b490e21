import gzip

import pytest

from evaluator.errors import InputError
from evaluator.formats.tntp import read_tntp_flows, read_tntp_network, read_tntp_trips
from evaluator.network.graph import RoadGraph

NET = """<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 2
<END OF METADATA>

~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
\t1\t9\t900\t1.5\t2\t0.15\t4\t0\t25\t1\t;
9 2 1.8E+3 .5 0 0.15 4 0 0 1; ~ a ramp
"""
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 17.5
<END OF METADATA>
Origin 3
  1 : 10.5;  2:4;
Origin 2
Origin 1
  3 : 3
"""


def saved(folder, text):
    path = folder / "town.tntp"
    path.write_text(text)
    return path


def test_a_network(tmp_path):
    network = read_tntp_network(saved(tmp_path, NET))
    assert network.links.numbers("capacity").tolist() == [900, 1800]
    assert network.links.numbers("toll").tolist() == [25, 0]
    assert network.links.layout.locate(1).line == 8
    graph = RoadGraph.from_tntp(network)
    assert (graph.node_ids.tolist(), graph.closed.tolist()) == ([1, 2, 9], [True, True, False])


def test_a_column_with_another_heading_is_not_taken_for_a_toll(tmp_path):
    network = read_tntp_network(saved(tmp_path, NET.replace("toll", "critical_speed")))
    assert not network.links.numbers("toll").any()


@pytest.mark.parametrize(
    "content",
    [TRIPS.encode(), gzip.compress(TRIPS.encode()), TRIPS.replace("\n", "\r\n").encode("utf-16")],
    ids=["plain", "gzip", "windows"],
)
def test_trips(tmp_path, content):
    (path := tmp_path / "trips.tntp").write_bytes(content)
    assert read_tntp_trips(path).tolist() == [[0, 0, 3], [0, 0, 0], [10.5, 4, 0]]


def test_flows(tmp_path):
    flows = read_tntp_flows(saved(tmp_path, "From\tTo\tVolume\tCost\n1 2 40.5 6\n"))
    assert flows.frame.to_numpy().tolist() == [[1, 2, 40.5, 6]]


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("1.8E+3", "1,800", ":8: capacity is '1,800'"),
        ("9 2 ", "9.5 2 ", ":8: from_node_id is '9.5'"),
        (" .5 ", " ", ":8: the line has 9 values in place of 10"),
        ("LINKS> 2", "LINKS> 3", ":3: the file states 3 links but has 2"),
        ("ZONES> 2", "ZONES> two", ":1: <NUMBER OF ZONES> is 'two'"),
        ("<NUMBER OF ZONES> 2", "", "no <NUMBER OF ZONES>"),
    ],
)
def test_a_fault_in_a_network_is_named_with_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read_tntp_network(saved(tmp_path, NET.replace(old, new)))


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("2:4", "4:4", ":5: the trips from zone 3 to zone 4 go beyond"),
        ("2:4", "1:4", ":5: .* are given twice"),
        ("2:4", "2:-4", ":5: .* are negative"),
        ("10.5", "10,5", ":5: .* cannot be read"),
        ("Origin 3\n", "", ":4: .* cannot be read"),
        ("Origin 2", "Origin 0", ":6: origin 0"),
        ("  3 : 3\n", "", ":2: the file states 17.5 trips but has 14.5"),
        ("ZONES> 3", "ZONES> 3000000", "more than the limit"),
    ],
)
def test_a_fault_in_trips_is_named_with_its_line(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read_tntp_trips(saved(tmp_path, TRIPS.replace(old, new)))


def test_real_files(shared):
    folder = shared / "reference" / "tntp"
    assert len(read_tntp_network(folder / "Sydney_net.tntp.gz").links.frame) == 75_379
    trips = read_tntp_trips(folder / "ChicagoSketch_trips.tntp.gz")
    assert trips.sum(dtype=float) == pytest.approx(1_260_907.44)
