import numpy as np
import pandas as pd
import pytest
from pytest import approx

from evaluator.network.transit import PathSet, skim
from tests.network.transit.support import between, line, network_of, service_of


def fares_from(network, origin, destinations, name="fare", **rules):
    skims = skim(network, "AM", PathSet(**rules))
    return [between(network, skims, origin, each)[name] for each in destinations]


def chain(*systems):
    """A line of one segment for each fare system, end to end from stop A."""
    return [line("ABCDEFG"[n : n + 2], [5], 10, system=each) for n, each in enumerate(systems)]


def by_zone(prices, transfers=np.inf):
    return [("rail", *pair, price, transfers) for pair, price in prices.items()]


@pytest.mark.parametrize(
    ("transfers", "expected"),
    [(0, [2, 4, 6, 8]), (1, [2, 2, 4, 4]), (2, [2, 2, 2, 4]), (np.inf, [2, 2, 2, 2])],
)
def test_a_flat_fare_covers_its_transfers(transfers, expected):
    network = network_of(service_of(chain(*["bus"] * 4), [("bus", "", "", 2, transfers)]))
    assert fares_from(network, "A", "BCDE") == expected


def test_a_ticket_survives_a_walk_but_not_another_system():
    fares = [("bus", "", "", 2, np.inf), ("tram", "", "", 3, np.inf)]
    lines = [*chain("bus", "tram", "bus"), line("XY", [5], 10, system="bus")]
    network = network_of(service_of(lines, fares), transfers=[("B", "X", 1)])
    assert fares_from(network, "A", "YCD") == [2, 5, 7]


def test_a_transfer_fare_replaces_the_next_flat_fare():
    discount = pd.DataFrame({"from_system": ["rail"], "to_system": ["bus"], "price": [0.5]})
    fares = [("bus", "", "", 2, 0), *by_zone({"AB": 3})]
    network = network_of(service_of(chain("rail", "bus"), fares, transfer_fares=discount))
    assert fares_from(network, "A", "C") + fares_from(network, "B", "C") == [3.5, 2]


@pytest.mark.parametrize("weight", [0, 10])
@pytest.mark.parametrize("through", [3, 9])
def test_a_change_of_trains_pays_the_through_fare(weight, through):
    fares = by_zone({"AB": 2, "BC": 2, "AC": through})
    network = network_of(service_of(chain("rail", "rail"), fares))
    assert fares_from(network, "A", "BC", fare_weight=weight) == [2, through]
    assert fares_from(network, "A", "C", "cost", fare_weight=weight) == [20 + weight * through]


def test_fares_by_zone_with_no_transfers_are_paid_for_each_ride():
    fares = by_zone({"AB": 2, "BC": 2, "AC": 3}, transfers=0)
    assert fares_from(network_of(service_of(chain("rail", "rail"), fares)), "A", "C") == [4]


def test_a_blank_zone_in_a_rule_matches_any_and_the_cheapest_wins():
    fares = by_zone({("A", ""): 4, ("", "C"): 3, ("", ""): 5})
    network = network_of(service_of([line("ABCD", [1, 1, 1], 10, system="rail")], fares))
    assert fares_from(network, "A", "BCD") + fares_from(network, "B", "CD") == [4, 3, 4, 3, 5]


def test_common_lines_mix_their_fares_until_the_fare_weighs():
    lines = [line("AB", [10], 20, system="bus"), line("AB", [10], 10, system="rail")]
    network = network_of(service_of(lines, [("bus", "", "", 1, 0), *by_zone({"AB": 4})]))
    assert fares_from(network, "A", "B") == approx([1 / 3 + 4 * 2 / 3])
    assert fares_from(network, "A", "B", fare_weight=10) == [1]


def test_missing_fares_are_reported():
    lines = [line("ABC", [5, 5], 10, system="rail"), line("CD", [5], 10, system="rail")]
    service = service_of([*lines, line("DE", [5], 10)], by_zone({"AB": 2, "BC": 3, "CD": 1}))
    network = network_of(service)
    assert network.missing_fares().drop(columns="operator").to_numpy().tolist() == [
        ["", "A", "C", 3, False],
        ["", "A", "D", 6, True],
        ["", "B", "D", 4, True],
        ["DE", "", "", 0, False],
    ]
    assert fares_from(network, "A", "BCDE") == [2, 3, 6, 6]
    assert fares_from(network, "A", "BCDE", "missing_fares") == [0, 1, 0, 1]
    assert fares_from(network_of(service, missing_fare=7), "A", "CE") == [7, 13]
