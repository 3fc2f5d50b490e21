import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluator.region.arrays import apportion
from evaluator.region.land import crosses, signed_area
from evaluator.region.outlines import clip, divide

# A 3 by 2 block with a 1 by 1 bay cut out of its top.
BAY = np.array([[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]], float)


def test_a_cut_across_a_bay_leaves_two_parts_on_one_side():
    west, east = np.array([0, 1.5]), np.array([3, 1.5])
    assert [signed_area(part) for part in clip(BAY, west, east)] == pytest.approx([0.5, 0.5])
    assert [signed_area(part) for part in clip(BAY, east, west)] == pytest.approx([4])


@given(st.integers(0, 10_000), st.integers(1, 30))
def test_outlines_cover_the_land_once(seed, count):
    sites = np.random.default_rng(seed).uniform(0, [3, 1], (count, 2))
    areas = [signed_area(part) for outline in divide([BAY[::-1]], sites) for part in outline]
    assert min(areas) > 0
    assert sum(areas) == pytest.approx(5)


def test_a_line_crosses_a_barrier_only_by_passing_through_it():
    start, end = np.zeros((3, 2)), np.array([[2, 0], [1, 0], [2, 3]], float)
    assert crosses(start, end, np.array([[[1.0, -1], [1, 1]]])).tolist() == [True, False, False]


def test_the_largest_remainders_round_up():
    assert apportion(10, np.array([0.14, 0.27, 0.59])).tolist() == [1, 3, 6]


@given(st.integers(0, 10**7), st.lists(st.integers(0, 1000), min_size=1).filter(any))
def test_apportioning_keeps_the_total_and_moves_no_share_by_one(total, weights):
    whole = apportion(total, np.array(weights, float))
    assert whole.sum() == total
    assert np.abs(whole - total * np.array(weights) / sum(weights)).max() < 1
