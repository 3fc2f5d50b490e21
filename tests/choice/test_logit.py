import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evaluator.choice.draws import chooser_keys
from evaluator.choice.logit import Logit
from evaluator.choice.nests import Nest, NestTree


def random_tree(seed, largest_theta=1.0):
    """Two to nine alternatives, in nests of any depth and form, some of them empty."""
    random = np.random.default_rng(seed)
    names = [f"a{n}" for n in range(random.integers(2, 10))]
    loose = list(names)
    for number in range(random.integers(0, 6)):
        members = [
            loose.pop(random.integers(len(loose)))
            for _ in range(random.integers(0, min(4, len(loose) + 1)))
        ]
        theta = 1.0 if random.random() < 0.1 else random.uniform(0.15, largest_theta)
        loose.append(Nest(f"n{number}", theta, members, random.choice(["normalized", "unscaled"])))
    return names, [each for each in loose if isinstance(each, Nest)], random


def by_definition(member, utilities, divisor=1.0):
    """A member's value and its leaves' shares of it, straight from the definition."""
    if isinstance(member, str):
        return utilities[member] / divisor, {member: 1.0}
    divisor *= member.theta if member.form == "normalized" else 1
    children = [by_definition(child, utilities, divisor) for child in member.of]
    top = max((value for value, _ in children), default=-math.inf)
    if top == -math.inf:
        return top, {leaf: 0.0 for _, shares in children for leaf in shares}
    inside = top + math.log(sum(math.exp(value - top) for value, _ in children))
    shares = {leaf: p * math.exp(v - inside) for v, each in children for leaf, p in each.items()}
    return member.theta * inside, shares


def leaves(member):
    return [member] if isinstance(member, str) else [leaf for m in member.of for leaf in leaves(m)]


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([1, 10, 1000]))
def test_both_back_ends_follow_the_definition(seed, spread):
    names, nests, random = random_tree(seed, 1.5)
    utilities = random.uniform(-spread, spread, (len(names), 21))
    utilities[1:][random.random((len(names) - 1, 21)) < 0.4] = -np.inf
    nested = [leaf for nest in nests for leaf in leaves(nest)]
    root = Nest("root", 1, [*nests, *(name for name in names if name not in nested)])
    expected = [
        by_definition(root, dict(zip(names, column, strict=True))) for column in utilities.T
    ]
    keys, choices = chooser_keys(np.arange(21), seed, "step"), []
    for backend in "numba", "numexpr":
        outcome = Logit(NestTree(names, nests), backend)(utilities, probabilities=True, keys=keys)
        np.testing.assert_allclose(
            outcome.logsums, [value for value, _ in expected], rtol=1e-11, atol=1e-11
        )
        np.testing.assert_allclose(
            outcome.probabilities.T, [[p[n] for n in names] for _, p in expected], atol=1e-9
        )
        assert np.isfinite(utilities[outcome.choices, np.arange(21)]).all()
        choices.append(outcome.choices)
    np.testing.assert_array_equal(*choices)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_simulated_shares_match_the_probabilities(seed):
    names, nests, random = random_tree(seed, 1.3)
    count = 100_000
    utilities = np.repeat(random.normal(0, 0.7, (len(names), 1)), count, axis=1)
    keys = chooser_keys(2**53 + np.arange(count), seed, "step")
    outcome = Logit(NestTree(names, nests))(utilities, probabilities=True, keys=keys)
    expected = outcome.probabilities[:, 0] * count
    found = np.bincount(outcome.choices, minlength=len(names))
    assert (np.abs(found - expected) <= 4.5 * np.sqrt(expected * (1 - expected / count)) + 2).all()


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_improving_one_alternative_moves_choosers_only_to_it(seed):
    names, nests, random = random_tree(seed)
    utilities, keys = random.normal(size=(len(names), 5000)), chooser_keys(np.arange(5000), 1, "s")
    logit = Logit(NestTree(names, nests))
    before = logit(utilities, keys=keys).choices
    utilities[0] += 1
    after = logit(utilities, keys=keys).choices
    assert set(after[after != before]) == {0}


def test_red_bus_and_blue_bus_by_hand(backend):
    tree = NestTree(["car", "red", "blue"], [Nest("bus", 0.5, ["red", "blue"])])
    outcome = Logit(tree, backend)(np.zeros((3, 1)), probabilities=True)
    car = 1 / (1 + math.sqrt(2))
    assert outcome.probabilities[:, 0] == pytest.approx([car, (1 - car) / 2, (1 - car) / 2])
    assert outcome.logsums[0] == pytest.approx(math.log(1 + math.sqrt(2)))


def test_a_logsum_tells_of_bad_rows(backend):
    tree = NestTree(["a", "b"], [Nest("n", 0.5, ["b"])])
    utilities = np.array([[-np.inf, 0, np.inf, 1000], [-np.inf, np.nan, 0, -1000]])
    logsums = Logit(tree, backend)(utilities).logsums
    np.testing.assert_array_equal(logsums, [-np.inf, np.nan, np.nan, 1000])


def test_draws_are_independent_between_steps_and_seeds():
    logit, ids = Logit(NestTree(["a", "b"])), np.arange(40_000)
    runs = [
        logit(np.zeros((2, len(ids))), keys=chooser_keys(ids, *each)).choices
        for each in [(0, "x"), (0, "y"), (1, "x")]
    ]
    runs.append(np.roll(runs[0], 1))
    assert np.abs(np.corrcoef(runs) - np.eye(4)).max() < 0.02
