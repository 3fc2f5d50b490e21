import heapq
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from evaluator.errors import InputError, SpecError
from evaluator.network.transit import PathSet, assign, skim, skim_names
from evaluator.parallel import use_threads
from tests.network.transit.support import (
    between,
    line,
    network_of,
    service_of,
    trips_between,
    weighted_parts,
)


@pytest.fixture
def four_lines():
    """The example of Spiess and Florian (1989), in which the wait is half of the headway."""
    lines = [line("AB", [25], 12), line("AXY", [7, 6], 12), line("XYB", [4, 4], 30)]
    return network_of(service_of([*lines, line("YB", [10], 6)]))


def test_the_published_example_takes_27_75_minutes(four_lines):
    skims = skim(four_lines, "AM", PathSet())
    costs = [between(four_lines, skims, origin, "B")["cost"] for origin in "AXY"]
    assert costs == approx([27.75, 19.07, 11.5], abs=0.005)
    parts = between(four_lines, skims, "A", "B")
    assert parts["first_wait"] == approx(3)
    assert parts["transfer_wait"] == approx(0.5 * 2.5)
    assert parts["in_vehicle"] == approx(0.5 * 25 + 0.5 * (13 + 4 / 6 + 10 * 5 / 6))
    assert parts["boardings"] == approx(1.5)
    assert list(skims) == skim_names(four_lines)
    assert {matrix.dtype for matrix in skims.values()} == {np.dtype(np.float32)}


def test_the_published_example_has_its_line_volumes(four_lines):
    loads = assign(four_lines, "AM", PathSet(), trips_between(four_lines, "A", "B", 120))
    assert loads.by_segment().volume.tolist() == approx([60, 60, 60, 0, 10, 50])
    assert loads.by_route().boardings.tolist() == approx([60, 60, 10, 50])
    assert loads.by_operator().boardings.tolist() == approx([180])
    stops = loads.by_stop().set_index("stop_id")
    assert stops.boardings.to_dict() == approx({"A": 120, "B": 0, "X": 0, "Y": 60})
    assert stops.alightings.to_dict() == approx({"A": 0, "B": 120, "X": 0, "Y": 60})
    assert loads.assigned == approx(120)


def test_a_pair_with_no_path_is_marked(four_lines):
    parts = between(four_lines, skim(four_lines, "AM", PathSet()), "B", "A")
    assert parts.pop("cost") == np.inf
    assert set(parts.values()) == {0}


def test_trips_with_no_path_are_counted(four_lines):
    trips = trips_between(four_lines, "B", "A", 7) + trips_between(four_lines, "A", "B", 2)
    with pytest.raises(InputError, match=r"7 trips between 1 pairs.*B to A \(7\)"):
        assign(four_lines, "AM", PathSet(), trips)
    loads = assign(four_lines, "AM", PathSet(), trips, allow_unassigned=True)
    assert loads.unassigned.to_numpy().tolist() == [["B", "A", 7]]
    assert loads.assigned == approx(2)


def test_a_path_boards_and_never_passes_through_a_zone():
    service = service_of([line("AB", [5], 10), line("CD", [5], 10)])
    network = network_of(service, [(1, "A", 1), (2, "B", 1), (2, "C", 1), (3, "D", 1), (4, "A", 1)])
    cost = skim(network, "AM", PathSet())["cost"]
    assert np.argwhere(np.isfinite(cost)).tolist() == [[0, 1], [1, 2], [3, 1]]


def test_a_zone_has_a_path_to_itself_only_on_request():
    network = network_of(service_of([line("AB", [5], 10)]), [(1, "A", 1), (1, "B", 2)])
    assert skim(network, "AM", PathSet())["cost"] == np.inf
    assert skim(network, "AM", PathSet(intrazonal=True))["cost"] == 1 + 5 + 5 + 2


def test_a_submode_that_must_be_used_is_ridden_though_it_is_slower():
    lines = [line("AD", [5], 2), line("AB", [3], 2), line("BC", [20], 2, "rail")]
    network = network_of(service_of([*lines, line("CD", [4], 2)]))
    parts = between(network, skim(network, "AM", PathSet(must_use=["rail"])), "A", "D")
    assert (parts["in_vehicle_bus"], parts["in_vehicle_rail"], parts["boardings"]) == (7, 20, 3)
    assert between(network, skim(network, "AM", PathSet("rail")), "A", "D")["cost"] == np.inf


def test_a_long_wait_is_capped_by_timing_the_best_line():
    network = network_of(service_of([line("AB", [10], 120), line("AB", [14], 120)]))
    assert between(network, skim(network, "AM", PathSet()), "A", "B")["cost"] == approx(30 + 12)
    parts = between(network, skim(network, "AM", PathSet(max_first_wait=8)), "A", "B")
    assert (parts["first_wait"], parts["in_vehicle"]) == (8, 10)


def test_a_path_set_with_no_service_has_no_paths():
    network = network_of(service_of([line("AB", [5], 10)]), other_submodes=["ferry"])
    for rules in PathSet(["ferry"]), PathSet(must_use=["ferry"]):
        assert np.isinf(skim(network, "AM", rules)["cost"]).all()
        loads = assign(network, "AM", rules, np.ones((2, 2)), allow_unassigned=True)
        assert (loads.unassigned.trips.sum(), loads.volumes.sum()) == (4, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda n: skim(n, "PM", PathSet()), "no period 'PM'"),
        (lambda n: skim(n, "AM", PathSet(["buss"])), "Did you mean 'bus'"),
        (lambda n: skim(n, "AM", PathSet(), names=["fares"]), "Did you mean 'fare'"),
        (lambda n: skim(n, "AM", PathSet(access="drive")), "no lots"),
        (lambda n: PathSet(["bus"], must_use=["rail"]), "does not allow it"),
        (lambda n: PathSet(wait_factor=0), "wait_factor is 0"),
        (lambda n: PathSet(in_vehicle_weights={"bus": -1}), "in_vehicle_weights is -1"),
        (lambda n: PathSet(egress="cycle"), "no way to reach transit"),
        (lambda n: assign(n, "AM", PathSet(), np.ones((2, 2))), "there are 4 zones"),
        (lambda n: assign(n, "AM", PathSet(), -trips_between(n, "A", "B")), "zone A to zone B"),
        (lambda n: n.with_minutes("AM", np.full(6, np.nan)), "route 'AB' has a blank"),
    ],
)
def test_bad_calls_are_refused(four_lines, call, message):
    with pytest.raises((SpecError, InputError), match=message):
        call(four_lines)


def random_case(seed):
    random = np.random.default_rng(seed)
    lines = []
    for _ in range(random.integers(2, 25)):
        count = random.integers(1, 7)
        stops = "".join(random.choice(list("ABCDEFGHIJKL"), count + 1))
        flags = {name: random.random(count) < 0.9 for name in ("can_board", "can_alight")}
        minutes = random.uniform(0, 12, count) * (random.random(count) < 0.9)
        headway = random.uniform(2, 60) if random.random() < 0.9 else np.inf
        submode = str(random.choice(["bus", "bus", "tram", "rail"]))
        lines.append(line(stops, minutes, headway, submode, dwell=random.random(count), **flags))
    stops = sorted({stop for each in lines for stop in each["stops"]})
    access = [(zone, str(random.choice(stops)), random.uniform(0, 9)) for zone in [*range(37)] * 2]
    pairs = [(a, b) for a in stops for b in stops if a != b and random.random() < 0.1]
    transfers = [(*pair, random.uniform(0, 5)) for pair in pairs]
    rules = PathSet(
        submodes=[None, ["bus", "rail"]][random.integers(2)],
        must_use=[[], ["rail"]][random.integers(2)],
        in_vehicle_weights={"rail": random.uniform(0.5, 1)},
        first_wait_weight=random.uniform(1, 3),
        transfer_wait_weight=random.uniform(1, 3),
        walk_weight=random.uniform(1, 3),
        wait_factor=random.uniform(0.3, 1),
        max_first_wait=random.choice([7, np.inf]),
        max_transfer_wait=random.choice([9, np.inf]),
        boarding_penalty={"bus": random.choice([0, 2])},
        transfer_penalty=random.choice([0, 4]),
        max_cost=random.choice([70, np.inf]),
    )
    submodes = ["bus", "tram", "rail"]
    network = network_of(service_of(lines), access, transfers, other_submodes=submodes)
    return network, rules, lines, access, transfers + [(stop, stop, 0) for stop in stops]


def textbook_links(rules, lines, access, transfers):
    """Links into each node, as (tail, cost, frequency). `used` is whether the submode has been."""
    into = defaultdict(list)
    for number, each in enumerate(lines):
        if not rules.allows(each["submode"]) or each["headway"] == np.inf:
            continue
        weight, more = rules.in_vehicle_weights.get(each["submode"], 1), each["more"]
        for place, minutes in enumerate(each["minutes"]):
            for used in False, True:
                here, stop = ("on", number, place, used), each["stops"][place]
                if more["can_alight"][place]:
                    into["off", each["stops"][place + 1], used].append((here, weight * minutes, 0))
                if place:
                    cost = weight * (each["minutes"][place - 1] + more["dwell"][place])
                    into[here].append((("on", number, place - 1, used), cost, 0))
                if not more["can_board"][place]:
                    continue
                aboard = into["on", number, place, used or each["submode"] in rules.must_use]
                for kind, extra in ("first", 0), ("transfer", rules.transfer_penalty):
                    cost = rules.penalty(each["submode"]) + extra
                    waiting = getattr(rules, f"{kind}_wait_weight")
                    frequency = 1 / (each["headway"] * rules.wait_factor * waiting)
                    aboard.append(((kind, stop, used), cost, frequency))
                    capped = cost + waiting * getattr(rules, f"max_{kind}_wait")
                    aboard.append(((kind, stop, used), capped, 0))
    for start, end, minutes in transfers:
        for used in False, True:
            into["transfer", end, used].append(
                (("off", start, used), rules.walk_weight * minutes, 0)
            )
    for zone, stop, minutes in access:
        cost = rules.walk_weight * minutes
        into["first", stop, not rules.must_use].append((("from", zone), cost, 0))
        into["to", zone].append((("off", stop, True), cost, 0))
    return into


def textbook_costs(into, destination):
    """The algorithm as published: links in order of cost. A frequency of 0 stands for no wait."""
    cost, combined, settled = defaultdict(lambda: np.inf), defaultdict(float), set()
    heap = [(0.0, 0, destination, 0.0)]  # a node to settle, or (1) a link to add to its tail
    while heap:
        through, is_link, node, frequency = heapq.heappop(heap)
        if not is_link and node not in settled:
            settled.add(node)
            for tail, link_cost, link_frequency in into[node]:
                heapq.heappush(heap, (through + link_cost, 1, tail, link_frequency))
        elif is_link and through < cost[node]:
            if frequency:
                so_far = combined[node] * cost[node] if combined[node] else 1
                combined[node] += frequency
                through = (so_far + frequency * through) / combined[node]
            cost[node] = through
            heapq.heappush(heap, (through, 0, node, 0.0))
    return cost


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_costs_match_the_published_algorithm(seed):
    network, rules, *parts = random_case(seed)
    into, zones = textbook_links(rules, *parts), network.zone_ids
    columns = [textbook_costs(into, ("to", zone)) for zone in zones]
    expected = np.array([[column["from", zone] for column in columns] for zone in zones])
    expected[(expected >= rules.max_cost) | np.eye(len(zones), dtype=bool)] = np.inf
    np.testing.assert_allclose(skim(network, "AM", rules)["cost"], expected, rtol=1e-5)


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_skims_add_up_and_agree_with_the_loads(seed):
    network, rules, *_ = random_case(seed)
    skims = skim(network, "AM", rules)
    reached = np.isfinite(skims["cost"])
    parts = weighted_parts(skims, rules, network.submodes)
    np.testing.assert_allclose(parts, np.where(reached, skims["cost"], 0), rtol=1e-5)

    trips = np.random.default_rng(seed).integers(0, 3, reached.shape)
    loads = assign(network, "AM", rules, trips, allow_unassigned=True)
    assert loads.assigned == approx(trips[reached].sum())
    assert loads.unassigned.trips.sum() == trips[~reached].sum()
    assert loads.boardings.sum() == approx((trips * skims["boardings"]).sum(), rel=1e-5)
    assert loads.alightings.sum() == approx(loads.boardings.sum())
    segments = network.service.segments
    riding = loads.volumes @ segments.minutes + (loads.volumes - loads.boardings) @ segments.dwell
    assert riding == approx((trips * skims["in_vehicle"]).sum(), rel=1e-5)


def test_results_do_not_depend_on_the_threads():
    network, results = random_case(5)[0], []
    trips = np.random.default_rng(1).random((37, 37))
    for threads in 1, 3:
        with use_threads(threads):
            loads = assign(network, "AM", PathSet(), trips, allow_unassigned=True)
            results.append([loads.volumes, *skim(network, "AM", PathSet()).values()])
    assert results[0][0].any()
    assert all(map(np.array_equal, *results))


def test_more_skims_than_one_vector_holds():
    stops = "ABCDEFGHIJKLMNOPQRSTU"
    lines = [line(stops[n : n + 2], [n + 1], 2, f"mode{n}") for n in range(20)]
    network = network_of(service_of(lines))
    parts = between(network, skim(network, "AM", PathSet()), "A", "U")
    assert [parts[f"in_vehicle_mode{n}"] for n in range(20)] == list(range(1, 21))
    assert parts["boardings"] == 20


def test_a_stop_with_a_hundred_common_lines():
    network = network_of(service_of([line("AB", [10 if n % 2 else 30], 50) for n in range(100)]))
    loads = assign(network, "AM", PathSet(), trips_between(network, "A", "B", 50))
    assert loads.volumes == approx([0, 1] * 50)
