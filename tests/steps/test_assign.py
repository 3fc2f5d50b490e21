"""Two parallel roads from zone 1 to zone 2, with linear delays, so that equilibria are by hand."""

import numpy as np
import pytest

from evaluator import InputError
from tests.support import error_of, run_spec

TRIPS = '"{} * (orig == 1 and dest == 2)"'


CARS = "car: " + TRIPS.format(100)


def files(settings, classes=CARS, steps=None):
    step = "{name: traffic, kind: assign, network: roads, gap: 1e-8, "
    step += f"classes: {{{classes}}}, {settings}}}"
    return {
        "model.yaml": f"""
            networks: {{roads: {{nodes: node.csv, links: link.csv}}}}
            tables: {{zones: {{file: zones.csv, index: zone}}, legs: legs.csv}}
            segments: {{period: {{am: {{scale: 1}}, pm: {{scale: 2}}}}}}
            steps: [{(steps or "STEP").replace("STEP", step)}]
            """,
        "zones.csv": "zone\n1\n2",
        "legs.csv": "origin_node,destination_node,people\n1,4,30\n1,4,10",
        "node.csv": "node_id,zone_id\n1,1\n2,2\n3,\n4,",
        "link.csv": """
            link_id,from_node_id,to_node_id,directed,free,capacity,toll
            10,1,3,0,0,1,0
            20,3,4,1,10,100,6
            30,3,4,1,20,400,0
            40,4,2,0,0,1,0
            50,4,3,1,5,100,0
            """,
    }


LINEAR = "delay: free * (1 + volume / capacity)"  # 10 + v / 10, and 20 + v / 20


def roads(result, column):
    return result.tables["links"][column].tolist()[1:3]


def test_one_class(tmp_path, backend):
    result = run_spec(tmp_path, files(LINEAR, "car: " + TRIPS.format(400)), backend=backend)
    assert roads(result, "volume") == pytest.approx([200, 200], abs=0.01)
    assert roads(result, "time") == pytest.approx([30, 30], abs=0.001)
    assert result.tables["links"]["volume_car"].tolist()[-2:] == [0, 0]  # undirected, in reverse
    assert result.passed and len(result.checks) == 2
    assert result.tables["traffic_convergence"]["gap"].iloc[-1] <= 1e-8


def test_periods_tolls_preload_and_classes_by_segment(tmp_path):
    classes = (
        '"{kind}": {segments: {kind: [a, b]}, cost: time + toll, trips: '
        + TRIPS.format("100 * period.scale")
        + "}"
    )
    result = run_spec(
        tmp_path, files(LINEAR + ", segments: period, preload: 20 * (link_id == 30)", classes)
    )
    # 16 + v / 10 = 21 + (total - v) / 20
    assert roads(result, "volume_am") == pytest.approx([100, 100], abs=0.01)
    assert roads(result, "volume_pm") == pytest.approx([500 / 3, 700 / 3], abs=0.01)
    assert roads(result, "pce_volume_am") == pytest.approx([100, 120], abs=0.01)
    assert result.tables["traffic_totals"]["assigned"].tolist() == [100, 100, 200, 200]


def test_trucks_whose_equivalent_falls_with_their_share(tmp_path):
    pce = '"3 - volumes.truck / (volumes.truck + volumes.car)"'
    classes = (
        f"car: {TRIPS.format(400)}, truck: "
        f"{{trips: {TRIPS.format(50)}, allowed: link_id != 20, pce: {pce}}}"
    )
    result = run_spec(tmp_path, files(LINEAR, classes))
    cars, times = roads(result, "volume_car")[1], roads(result, "time")
    assert roads(result, "volume_truck") == pytest.approx([0, 50])
    assert roads(result, "pce_volume")[1] == pytest.approx(cars + 50 * (3 - 50 / (50 + cars)))
    assert times[0] == pytest.approx(times[1], abs=0.001)


def test_a_ramp_meter_is_a_piecewise_delay(tmp_path):
    delay = 'delay: "free + (max(volume - 60, 0) if link_id == 20 else 0)"'
    assert roads(run_spec(tmp_path, files(delay)), "volume") == pytest.approx([70, 30], abs=0.01)


def test_select_links(tmp_path):
    result = run_spec(
        tmp_path, files(LINEAR + ", select_links: {tolled: toll > 0}", "car: " + TRIPS.format(400))
    )
    assert result.tables["links"]["tolled"].tolist()[:4] == pytest.approx(
        [200, 200, 0, 200], abs=0.01
    )
    np.testing.assert_allclose(result.matrices["tolled"]["car"], [[0, 200], [0, 0]], atol=0.01)


def test_trips_between_nodes_come_from_a_table(tmp_path):
    result = run_spec(
        tmp_path,
        files("delay: free", "legs: {table: legs, trips: people / 2, return_trips: people / 4}"),
    )
    assert result.tables["links"]["volume"].tolist() == [20, 20, 0, 0, 10, 10, 0]


def test_unreachable_trips_are_counted(tmp_path):
    classes = f"car: {{trips: {TRIPS.format(100)}, allowed: link_id != 40}}"
    with pytest.raises(InputError, match=r"model.yaml:4.*100 trips .* no path"):
        run_spec(tmp_path, files(LINEAR, classes))
    result = run_spec(tmp_path, files(LINEAR + ", unreachable: count", classes))
    assert result.tables["traffic_totals"]["unreachable"].tolist() == [100]
    assert any("100 trips have no path" in note.text for note in result.state.notes)


@pytest.mark.parametrize("change", [("20,400", "20,0"), ("20,400", ",400"), ("20,400", "-20,400")])
def test_a_bad_link_is_named(tmp_path, change):
    spec = files(LINEAR)
    with pytest.raises(InputError, match="link.csv:4: the link from node 3 to node 4"):
        run_spec(tmp_path, spec | {"link.csv": spec["link.csv"].replace(*change)})


def test_a_slip_in_the_delay_is_found_first(tmp_path):
    assert "Did you mean 'volume'?" in error_of(tmp_path, files("delay: free + volme"))


def test_feedback_reaches_the_equilibrium_of_elastic_demand(tmp_path):
    steps = """
              {name: start, kind: compute, table: links, values: {time: free}},
              {name: feedback, kind: loop, iterations: 60, average: demand.*, tolerance: 1e-4,
               measures: {trips: total(demand.car)}, steps: [
                {name: skim, kind: skim, network: roads, cost: time, skims: {time: time},
                 into: road},
                {name: demand, kind: compute, matrices: demand,
                 values: {car: "(700 - 10 * road.time) * (orig == 1 and dest == 2)"}},
                STEP]}"""
    result = run_spec(tmp_path, files(LINEAR, "car: demand.car", steps))
    # Both roads take t = 50 / 3 + trips / 30, and trips = 700 - 10 t.
    table = result.tables["feedback_convergence"]
    assert table["trips"][:2].tolist() == pytest.approx([600, (600 + 1000 / 3) / 2], abs=0.01)
    assert table["trips"].iloc[-1] == pytest.approx(400, abs=2)
    assert 2 < len(table) < 60 and table["change_in_demand"].iloc[-1] <= 1e-4
    assert result.passed
    partial = run_spec(tmp_path, files(LINEAR, "car: demand.car", steps), until="demand")
    assert [usage.name for usage in partial.usage][-3:] == ["start", "skim", "demand"]
    assert "'demand.car'" in error_of(
        tmp_path, files(LINEAR, "car: demand.car", steps.replace("demand.*", "demand.cat"))
    )


def test_los_angeles_gets_connectors_and_conserves_its_trips(shared, tmp_path):
    model = """
        tables: {zones: {file: zones.csv, index: zone_id}}
        networks:
          roads:
            nodes: node.csv
            links: link.csv.gz
            connectors:
              avoid: facility_type in ("motorway", "motorway_link")
              values: {free_speed: 20, facility_type: '"connector"'}
        steps:
          - {name: skim, kind: skim, network: roads, cost: 60 * length / free_speed,
             skims: {miles: length}, into: road}
          - name: traffic
            kind: assign
            network: roads
            gap: 0.01
            delay: 60 * length / free_speed * (1 if is_connector else 1 + (volume / capacity) ** 2)
            classes: {car: orig.households * dest.jobs / 1e8}
        """
    result = run_spec(tmp_path, {"model.yaml": model}, data=shared / "data/los-angeles")
    links = result.tables["links"]
    assert (links["facility_type"] == "connector").sum() == links["is_connector"].sum() == 4 * 1388
    assert result.matrices["road"]["miles"].max() < 100
    assigned = result.tables["traffic_totals"]["assigned"][0]
    assert links["volume"][links["is_connector"]].sum() == pytest.approx(2 * assigned)
    assert result.passed
