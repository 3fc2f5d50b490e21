import math

import numpy as np
import pytest

from evaluator import SpecError
from tests.support import compute

COLUMNS = {
    "a": [1.5, -2.0, 0.0],
    "age": [15, 16, 20],
    "flag": [True, False, True],
    "purpose": ["shop", "work", "eat"],
    "other": ["eat", "work", "shop"],
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age / 4 ** 2", [15 / 16, 1, 1.25]),
        ("-a ** 2", [-2.25, -4, 0]),
        ("2 ** -1 + age // 7 + -age % 7", [8.5, 7.5, 3.5]),
        ("a // 1 + a % 2", [2.5, -2, 0]),
        ("16 <= age < 20", [False, True, False]),
        ("flag and not a", [False, False, True]),
        ("flag or age == 16", [True, True, True]),
        ("flag + flag", [2, 0, 2]),
        ("flag == TRUE", [True, False, True]),
        ('purpose in ("shop", "eat")', [True, False, True]),
        ("purpose not in ('shop')", [False, True, True]),
        ("purpose == other", [False, True, False]),
        ("purpose == “work”", [False, True, False]),
        ('"young" if age < 16 else purpose', ["young", "work", "eat"]),
        ("18 if age > 18 else age", [15, 16, 18]),
        ("min(a, age, 1)", [1, -2, 0]),
        ("clip(age, 16, 18) + max(a, 0)", [17.5, 16, 18]),
        ("floor(a) + ceil(a) + abs(a)", [4.5, -2, 0]),
        ("round(a + 1)", [2, -1, 1]),
        ("round(age / 7, 2)", [2.14, 2.29, 2.86]),
        ("sqrt(age + 9) * exp(0) + log(1) + log1p(0)", [math.sqrt(24), 5, math.sqrt(29)]),
        ("10 ** (age - 15)", [1, 10, 100000]),
        ("log(a) if a > 0 else 0", [math.log(1.5), 0, 0]),
        ("age if has(age) else missing", [15, 16, 20]),
        ("has(missing) and missing > 1", [False] * 3),
        ("blank(a / a)", [False, False, True]),
    ],
)
def test_forms(text, expected, backend):
    values, faults = compute(text, backend, **COLUMNS)
    assert values.tolist() == (
        expected if values.dtype == object else pytest.approx(expected, rel=1e-14)
    )
    assert not faults.any()


def test_large_ids_stay_exact(backend):
    ids = [2**53, 2**53 + 1, 2**63 - 2]
    assert compute("id + 1", backend, id=ids)[0].tolist() == [each + 1 for each in ids]
    assert compute("id == 9007199254740993", backend, id=ids)[0].tolist() == [False, True, False]
    assert compute("id % 10", backend, id=ids)[0].tolist() == [2, 3, 6]


def test_whole_numbers_never_wrap_or_divide_by_zero_unseen(backend):
    assert compute("id * 4", backend, id=[5, 2**62])[1].tolist() == [False, True]
    assert compute("7 // n", backend, n=[0, 2])[1].tolist() == [True, False]
    assert not compute("7 // n if n else 0", backend, n=[0, 2])[1].any()
    assert not compute("n == 0 or 7 % n > 1", backend, n=[0, 2])[1].any()


@pytest.mark.parametrize("name", ["exp", "log", "log1p"])
def test_polynomials_match_the_c_library(name):
    magnitudes = 10 ** np.random.default_rng(0).uniform(-320, 308, 20000)
    x = np.concatenate(
        [magnitudes, -magnitudes, np.linspace(-750, 750, 9001), [0, -1, np.inf, -np.inf, np.nan]]
    )
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(x)
    np.testing.assert_allclose(compute(f"{name}(x)", x=x)[0], expected, rtol=1e-15, atol=1e-323)


@pytest.mark.parametrize(
    "text",
    [
        '__import__("os")',
        '__import__("os").system("ls")',
        "a.__class__",
        'open("x")',
        "eval('1')",
        "(lambda: 1)()",
        "[x for x in purpose]",
        "f'{a}'",
        "(b := 1)",
        "max(*purpose)",
        "None",
        "a[0:1]",
        "a # note",
    ],
)
def test_code_is_refused(text):
    with pytest.raises(SpecError):
        compute(text, **COLUMNS)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("agee > 1", "Did you mean 'age'?"),
        ("lg(a)", "Did you mean 'log'?"),
        ("age = 1", "Write `==`"),
        ("flag & flag", "Write `and`"),
        ("age ^ 2", "Write `**`"),
        ("(age + 1", "Close every bracket"),
        ("1 if flag", "a if condition else b"),
        ("purpose + 1", "this is text"),
        ("purpose == 1", "mixes text and numbers"),
        ("clip(a, 1)", "clip(value, lowest, highest)"),
        ("+".join(["a"] * 300), "operations deep"),
        ("a" + " " * 20000 + "+ 1", "longer than"),
        ("(" * 400 + "a" + ")" * 400, "syntax error"),
    ],
)
def test_mistakes_get_their_fix(text, told):
    with pytest.raises(SpecError) as caught:
        compute(text, **COLUMNS)
    assert told in str(caught.value)


def test_the_fault_is_underlined():
    with pytest.raises(SpecError) as caught:
        compute('purpose == "é" or agee > 1', **COLUMNS)
    assert caught.value.excerpt.splitlines()[1] == " " * 18 + "^^^^"


def test_int_drops_the_fraction_and_refuses_a_blank(backend):
    values, faults = compute("int(x)", backend, x=[2.9, -2.9, 1e30, np.nan])
    assert values.dtype == np.int64 and values[:2].tolist() == [2, -2]
    assert faults.tolist() == [False, False, True, True]
