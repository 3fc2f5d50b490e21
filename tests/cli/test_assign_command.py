import numpy as np
import pandas as pd
import pytest

from evaluator.cli import main
from evaluator.formats.omx import write_omx
from evaluator.formats.tntp import read_tntp_network
from tests.support import write_files


def assign(*arguments):
    with pytest.raises(SystemExit) as caught:
        main(["assign", *map(str, arguments)])
    return caught.value.code


@pytest.mark.parametrize(
    ("name", "suffix", "weights", "best"),
    [
        ("SiouxFalls", "", (0, 0), 4_231_335.287),
        ("Anaheim", "", (0, 0), 1_286_032.171),
        ("ChicagoSketch", ".gz", (0.02, 0.04), 17_313_018.739),
    ],
)
def test_the_best_known_objectives(shared, tmp_path, name, suffix, weights, best):
    net, trips = (
        shared / f"reference/tntp/{name}_{end}" for end in ("net.tntp", f"trips.tntp{suffix}")
    )
    options = (
        "--gap",
        1e-5,
        "--toll-weight",
        weights[0],
        "--distance-weight",
        weights[1],
        "--strict",
    )
    assert assign(net, trips, *options, "--out", tmp_path) == 0
    found, links = pd.read_csv(tmp_path / "tables/links.csv"), read_tntp_network(net).links.frame
    assert list(found) == ["from_node_id", "to_node_id", "volume", "time"]
    assert found["to_node_id"].equals(links["to_node_id"])
    delay = links["b"] * (found["volume"] / links["capacity"]) ** links["power"]
    np.testing.assert_allclose(found["time"], links["free_flow_time"] * (1 + delay))
    mean_cost = (
        links["free_flow_time"] * (1 + delay / (links["power"] + 1))
        + links[["toll", "length"]] @ weights
    )
    assert (found["volume"] * mean_cost).sum() == pytest.approx(best, rel=2e-5)


GMNS = {
    "config.csv": "long_length,speed\nmeter,kph",
    "node.csv": "node_id,zone_id\n1,7\n2,5\n3,\n4,",
    "link.csv": """
        link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes
        1,1,3,true,0,30,0,1
        2,3,4,false,10000,60,500,2
        3,4,2,true,500,30,,1
        """,
}


def test_gmns_with_omx(tmp_path):
    write_omx(
        tmp_path / "trips.omx", np.array([5, 7]), dict.fromkeys("ab", np.array([[9, 0], [500, 0]]))
    )
    assert assign(write_files(tmp_path, GMNS), tmp_path / "trips.omx", "--out", tmp_path) == 0
    assert pd.read_csv(tmp_path / "tables/links.csv").to_numpy() == pytest.approx(
        np.array([[1, 3, 1000, 0], [3, 4, 1000, 11.5], [4, 2, 1000, 1], [4, 3, 0, 10]])
    )


@pytest.mark.parametrize(
    ("change", "trips", "told"),
    [(("500,2", "0,2"), [[0, 0], [1, 0]], "link.csv:3"), (("", ""), [[0, 25], [1, 0]], "25 trips")],
)
def test_bad_input(tmp_path, capsys, change, trips, told):
    write_files(tmp_path, GMNS | {"link.csv": GMNS["link.csv"].replace(*change)})
    write_omx(tmp_path / "trips.omx", np.array([5, 7]), {"a": np.array(trips)})
    assert assign(tmp_path, tmp_path / "trips.omx", "--out", tmp_path) == 2
    assert told in capsys.readouterr().err
