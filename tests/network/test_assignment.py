from dataclasses import replace

import numpy as np
import pytest

from evaluator.errors import InputError
from evaluator.formats.tntp import read_tntp_flows
from evaluator.network import routing
from evaluator.network.assignment import Bpr, TrafficClass, UnreachableError, assign
from evaluator.network.graph import LinkError, RoadGraph
from evaluator.parallel import use_threads
from tests.network.roads import grid_problem, imbalance, scipy_costs, tntp_problem, toll_town
from tests.support import ROOT


def two_roads(directed=True):
    return RoadGraph.build([1, 2], [1, 1], [2, 2], [1, 2], [1, 2], directed)


def one_way(count):
    return np.array([[0, count], [0, 0]], np.float32)


def linear(volume):
    return np.array([10, 20]) + np.array([0.02, 0.01]) * volume


def true_gap(graph, trips, volume, cost, allowed=True):
    return 1 - (trips * scipy_costs(graph, cost, allowed)).sum() / (volume @ cost)


@pytest.mark.parametrize(
    "name, best",
    [
        ("SiouxFalls", 4_231_335.287),
        ("Anaheim", 1_286_032.171),
        ("ChicagoSketch", 17_313_018.739),
        ("berlin-center", 20_817_231),
    ],
)
def test_the_objective_is_near_the_best_known(shared, name, best):
    problem = tntp_problem(shared, name)
    result, cars = problem.solve(1e-5), problem.vehicles[0]
    assert result.converged and result.gap <= 1e-5
    assert problem.objective(result) == pytest.approx(best, rel=2e-5)
    assert imbalance(problem.graph, result.pce_volume, cars.trips) < 1e-6
    cost = problem.delay(result.pce_volume) + cars.money
    expected = true_gap(problem.graph, cars.trips, result.pce_volume, cost)
    assert result.gap == pytest.approx(expected, abs=1e-8)


def test_volumes_match_the_best_known_flows(shared):
    flows = read_tntp_flows(shared / "reference/tntp/SiouxFalls_flow.tntp")
    result = tntp_problem(shared, "SiouxFalls").solve(1e-6)
    np.testing.assert_allclose(result.volumes["cars"], flows.numbers("volume"), rtol=2e-3)
    np.testing.assert_allclose(result.time, flows.numbers("cost"), rtol=2e-3)


def test_two_classes_agree_with_aequilibrae():
    # From AequilibraE 1.7.2 at gap 1e-8, as tests/benchmarks/road_assignment.py prints them.
    expected = [4075, 1800, 5275, 1554.4, 1050.3, 1470.3, 1269, 981.3, 1148.8, 1590.6, 2130, 600, 0]
    np.testing.assert_allclose(toll_town().solve(1e-8).pce_volume, expected, atol=0.2)


def test_preload_and_pce_take_up_room():
    # 10 + 0.02 (200 + 2x) = 20 + 0.01 * 2 (900 - x) gives x = 400.
    trucks = TrafficClass("trucks", one_way(900), pce=2)
    result = assign(two_roads(), [trucks], linear, 1e-9, preload=[200, 0])
    assert result.volumes["trucks"] == pytest.approx([400, 500])
    assert result.pce_volume == pytest.approx([1000, 1000])
    assert result.time == pytest.approx([30, 30])


def test_pce_can_vary_by_link():
    # 10 + 0.02 * 3x = 20 + 0.01 (1100 - x) gives x = 300.
    trucks = TrafficClass("trucks", one_way(1100), pce=np.array([3, 1]))
    assert assign(two_roads(), [trucks], linear, 1e-9).volumes["trucks"] == pytest.approx(
        [300, 800]
    )


def test_pce_can_vary_with_the_truck_share():
    # With 400 cars beside 100 trucks the PCE is 3 - 5 * 0.2 = 2, and both roads take 22 minutes.
    def pce(volumes):
        return 3 - 5 * np.minimum(volumes["trucks"] / (volumes["trucks"] + volumes["cars"]), 0.3)

    trucks = TrafficClass("trucks", one_way(100), allowed=[True, False], pce=pce)
    result = assign(two_roads(), [TrafficClass("cars", one_way(600)), trucks], linear, 1e-9)
    assert result.volumes["cars"] == pytest.approx([400, 200], rel=1e-5)
    assert result.time == pytest.approx([22, 22], rel=1e-5)


@pytest.mark.parametrize("unit", [1, 1000])
def test_values_of_time_sort_classes_whatever_their_units(unit):
    # The toll is 20 minutes to the thrifty and 4 to the hurried: 14 + 0.02x = 20 + 0.01 (1500 - x).
    toll = np.array([2.0, 0.0])
    hurried = TrafficClass("hurried", one_way(1000), cost=lambda time: 0.5 * time + toll)
    thrifty = TrafficClass("thrifty", one_way(500), cost=lambda time: unit * (0.1 * time + toll))
    result = assign(two_roads(), [hurried, thrifty], linear, 1e-9)
    assert result.volumes["hurried"] == pytest.approx([700, 300])
    assert result.volumes["thrifty"] == pytest.approx([0, 500], abs=1e-4)
    # All start on the roads that are best when empty, where the hurried pay 34 in place of 25.
    assert result.convergence["gap"][0] == pytest.approx(1000 * 9 / (1000 * 34 + 500 * 25))


def test_a_piecewise_delay_in_float32():
    # A meter adds 0.1 minutes a vehicle over 500: 20 + 0.12 (x - 500) = 20 + 0.01 (1800 - x).
    def metered(volume):
        return (linear(volume) + [0.1, 0] * np.maximum(volume - 500, 0)).astype(np.float32)

    result = assign(two_roads(), [TrafficClass("cars", one_way(1800))], metered, 1e-6)
    assert result.volumes["cars"] == pytest.approx([600, 1200], rel=1e-4)


def test_an_undirected_link_has_a_volume_and_a_time_each_way():
    graph, cars = two_roads(directed=False), TrafficClass("cars", [[0, 3000], [300, 0]])
    result = assign(graph, [cars], Bpr(graph, [10, 20], [500, 2000], 1, 1), 1e-9)
    assert result.volumes["cars"] == pytest.approx([4000 / 3, 5000 / 3, 300, 0])
    assert result.time[[0, 2]] == pytest.approx([110 / 3, 16])


def mixed_classes(problem):
    """Cars, a second class on their paths, trucks with a ban, and a class that ignores time."""
    graph, trips = problem.graph, problem.vehicles[0].trips

    def pce(volumes):
        return 2.5 - volumes["trucks"] / sum(volumes.values())

    def hauling(time):
        return 40 * time + 25 * problem.length

    links = np.arange(graph.link_count)
    truck_routes = (links % 7 != 5) | (links >= graph.link_count / 2)
    return [
        TrafficClass("cars", trips * 0.6),
        TrafficClass("taxis", trips[:40, :40] * 0.3, graph.zone_ids[:29:-1], cost=lambda t: t),
        TrafficClass("trucks", trips * 0.1, allowed=truck_routes, cost=hauling, pce=pce),
        TrafficClass("learners", trips * 0.05, cost=lambda time: 5280 * problem.length),
    ]


def test_every_class_reaches_its_own_equilibrium():
    problem = grid_problem()
    graph, classes = problem.graph, mixed_classes(problem)
    result = assign(graph, classes, problem.delay, 1e-5, 500)
    assert result.converged and result.iterations > 10
    for each in classes:
        trips, volume = np.zeros((70, 70)), result.volumes[each.name]
        zones = slice(None, 29, -1) if each.name == "taxis" else slice(None)
        trips[zones, zones] = each.trips
        cost = each.cost(result.time) if each.cost else result.time
        allowed = True if each.allowed is None else each.allowed
        gap = true_gap(graph, trips, volume, cost, allowed)
        assert gap < 1e-4
        assert result.convergence[f"gap_{each.name}"].iloc[-1] == pytest.approx(gap, abs=1e-8)
        assert imbalance(graph, volume, trips) < 1e-8


def test_a_cost_that_is_not_linear_in_time():
    problem = grid_problem()
    cars = TrafficClass("cars", problem.vehicles[0].trips, cost=lambda time: time**2)
    result = assign(problem.graph, [cars], problem.delay, 1e-4)
    assert true_gap(problem.graph, cars.trips, result.pce_volume, result.time**2) < 1.001e-4


def test_classes_with_equal_costs_share_one_search(monkeypatch):
    problem, calls, reweight = grid_problem(), [], routing.reweight
    monkeypatch.setattr(routing, "reweight", lambda *given: calls.append(1) or reweight(*given))
    assign(problem.graph, mixed_classes(problem), problem.delay, 0, 4)
    assert len(calls) == 3 * 5  # sets of paths, times loadings


def test_results_do_not_depend_on_the_threads():
    problem, results = grid_problem(30), []
    for threads in 1, 3:
        with use_threads(threads):
            query = {"some": np.arange(problem.graph.link_count) % 50 == 0}
            classes = mixed_classes(problem)
            results.append(assign(problem.graph, classes, problem.delay, 0, 6, None, query))
    one, other = results
    assert one.convergence.equals(other.convergence)
    np.testing.assert_equal(one.volumes, other.volumes)
    np.testing.assert_equal(vars(one.select_links["some"]), vars(other.select_links["some"]))


def test_the_limit_on_iterations_leaves_the_gap_of_the_final_volumes():
    problem, seen = grid_problem(), []
    result = problem.solve(1e-9, 3, progress=lambda *step: seen.append(step))
    trips = problem.vehicles[0].trips
    assert not result.converged
    assert seen == list(zip([1, 2, 3], result.convergence["gap"], strict=True))
    np.testing.assert_array_equal(result.time, problem.delay(result.pce_volume))
    assert result.gap == pytest.approx(
        true_gap(problem.graph, trips, result.pce_volume, result.time)
    )


def test_select_link_trips_and_volumes_add_up():
    problem = grid_problem()
    graph, classes = problem.graph, mixed_classes(problem)
    one_arc = np.arange(graph.arc_count) == 60
    queries = {"one": one_arc, "all": True, "none": False}
    result = assign(graph, classes, problem.delay, 1e-3, select_links=queries)
    one, every, none = result.select_links.values()
    assert result.iterations > 5
    for each in classes:
        name, volume = each.name, result.volumes[each.name]
        assert one.trips[name].sum() == pytest.approx(volume[60], rel=1e-5)
        assert one.volumes[name][60] == pytest.approx(volume[60]) and volume[60] > 0
        np.testing.assert_allclose(every.volumes[name], volume, atol=1e-8)
        between = each.trips * ~np.eye(len(each.trips), dtype=bool)
        np.testing.assert_allclose(every.trips[name], between, rtol=1e-5)
        assert not none.trips[name].any() and not none.volumes[name].any()
    assert imbalance(graph, one.volumes["cars"], one.trips["cars"]) < 1e-3


def test_a_warm_start_keeps_what_it_can_and_loads_the_new_trips():
    problem = grid_problem()
    first, cars = problem.solve(1e-4), problem.vehicles[0]
    assert problem.solve(1e-4, start=first).iterations == 1
    change = np.random.default_rng(2).uniform(0.98, 1.02, cars.trips.shape).astype(np.float32)
    later = replace(problem, vehicles=[replace(cars, trips=cars.trips * change)])
    warm, cold = later.solve(1e-4, start=first), later.solve(1e-4)
    assert warm.iterations < cold.iterations / 2
    assert imbalance(problem.graph, warm.pce_volume, cars.trips * change) < 1e-3
    assert later.objective(warm) == pytest.approx(later.objective(cold), rel=1e-4)


def test_a_warm_start_drops_volumes_that_are_no_longer_valid():
    cars = TrafficClass("cars", one_way(2000))
    first = assign(two_roads(), [cars], linear)
    graph = first.traffic.graph
    banned = assign(graph, [replace(cars, allowed=[False, True])], linear, start=first)
    assert banned.volumes["cars"].tolist() == [0, 2000]
    shut = assign(graph, [replace(cars, allowed=False)], linear, allow_unreachable=True)
    assert assign(graph, [cars], linear, start=shut).pce_volume.sum() == pytest.approx(2000)
    cars.trips[0, 1] = 500
    assert assign(graph, [cars], linear, start=first).volumes["cars"].sum() == pytest.approx(500)


def test_a_start_from_times_chooses_the_first_paths():
    cars = TrafficClass("cars", one_way(100))
    assert assign(two_roads(), [cars], linear, 0, 1, start=[9, 1]).pce_volume.tolist() == [0, 100]


def test_unreachable_and_intrazonal_trips_are_counted():
    classes = [TrafficClass("cars", [[3, 100], [7, 2]]), TrafficClass("idle", one_way(0))]
    with pytest.raises(UnreachableError, match=r"from 2 to 1 \(7 cars\)"):
        assign(two_roads(), classes, linear)
    result = assign(two_roads(), classes, linear, allow_unreachable=True)
    assert result.totals.to_numpy().tolist() == [["cars", 112, 100, 5, 7], ["idle", 0, 0, 0, 0]]
    assert result.unreachable.to_numpy().tolist() == [["cars", 2, 1, 7]]
    assert assign(two_roads(), classes[1:], linear).gap == 0


def test_zero_capacity_names_a_congested_link_only():
    with pytest.raises(LinkError, match="congested but has a capacity of 0") as info:
        Bpr(two_roads(), 1, [900, 0])
    assert info.value.link == 1
    assert Bpr(two_roads(), 2, [900, 0], [0.5, 0])(np.array([1800, 50])).tolist() == [18, 2]


@pytest.mark.parametrize(
    "settings, delay, words",
    [
        ({}, lambda volume: 1 + volume / np.array([900, 0]), "congested time"),
        ({"cost": lambda time: time - [0, 99]}, linear, "cost for 'cars' that is -79"),
        ({"pce": [1, np.nan]}, linear, "PCE for 'cars' that is blank"),
    ],
)
def test_a_bad_number_names_its_link_unless_no_class_may_use_it(settings, delay, words):
    cars = TrafficClass("cars", one_way(10), **settings)
    with pytest.raises(LinkError, match=words) as info:
        assign(two_roads(), [cars], delay)
    assert info.value.link == 1
    result = assign(two_roads(), [replace(cars, allowed=[True, False])], delay)
    assert result.pce_volume.tolist() == [10, 0]


def test_classes_need_names_of_their_own():
    with pytest.raises(InputError, match="two classes are named 'cars'"):
        assign(two_roads(), 2 * [TrafficClass("cars", one_way(1))], linear)


def test_the_example_in_the_manual_runs():
    manual = (ROOT / "docs" / "road-methods.md").read_text(encoding="utf-8")
    example = manual.split("```python\n")[1].split("```")[0]
    assert "assert" in example
    exec(example, {})
