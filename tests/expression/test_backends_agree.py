import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from evaluator.parallel import use_threads
from tests.support import compute

ROWS = 600  # two whole tiles and a part of one
_random = np.random.default_rng(1)
COLUMNS = {
    "x": np.append(_random.normal(0, 3, ROWS - 5), [0, np.nan, np.inf, -np.inf, 1]),
    "y": _random.uniform(0, 2, ROWS).astype(np.float32),
    "n": _random.integers(-4, 9, ROWS),
    "big": _random.integers(2**53, 2**54, ROWS),
    "flag": _random.random(ROWS) < 0.5,
    "word": _random.choice(["a", "b", "c"], ROWS),
}
EXACT = [
    "({} + {})",
    "({} - {})",
    "({} * {})",
    "({} / {})",
    "({} // {})",
    "({} % {})",
    "(-{})",
    "({} ** 2)",
    "({} < {})",
    "({} >= {})",
    "({} == {})",
    "({} != {})",
    "({} < {} <= {})",
    "({} and {})",
    "({} or {})",
    "(not {})",
    "({} if {} else {})",
    "min({}, {})",
    "max({}, {})",
    "clip({}, {}, {})",
    "abs({})",
    "floor({})",
    "ceil({})",
    "round({})",
    "sqrt({})",
    "blank({})",
    "({} in (1, 2, {}))",
]
ROUNDED = ["exp({})", "log({})", "log1p({})", "({} ** {})"]
LEAVES = st.sampled_from(
    ["x", "y", "n", "big", "flag", "(word == 'a')", "0", "1", "3", "2.5", "(-0.5)"]
)


def formulas(forms, parts):
    return st.builds(str.format, st.sampled_from(forms), parts, parts, parts)


EXPRESSIONS = st.recursive(LEAVES, lambda parts: formulas(EXACT, parts), max_leaves=25)


@settings(max_examples=400)
@given(EXPRESSIONS)
def test_exact_operations_agree_to_the_bit(text):
    (first, faults), (second, others) = (compute(text, b, **COLUMNS) for b in ("numba", "numexpr"))
    np.testing.assert_array_equal(faults, others)
    np.testing.assert_array_equal(first[~faults], second[~faults])


@settings(max_examples=200)
@given(formulas(ROUNDED, EXPRESSIONS))
def test_transcendental_functions_agree(text):
    (first, faults), (second, _) = (compute(text, b, **COLUMNS) for b in ("numba", "numexpr"))
    np.testing.assert_allclose(first[~faults], second[~faults], rtol=1e-12, atol=1e-300)


def test_results_do_not_depend_on_threads_or_row_order():
    x = np.random.default_rng(2).normal(size=200_001)
    text, order = "abs(x) ** x + log1p(exp(x))", np.random.default_rng(3).permutation(len(x))
    with use_threads(1):
        alone = compute(text, x=x)[0]
    with use_threads(3):
        np.testing.assert_array_equal(compute(text, x=x[order])[0], alone[order])
