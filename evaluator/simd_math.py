"""`exp`, `log` and their kin on vectors of float64, as polynomials good to a few last bits.

The C library's versions take one number at a time, and are several times slower.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from evaluator.parallel import subroutine
from evaluator.simd import absolute, any_lane, floor, multiply_add, reinterpret, select

LN2_HIGH = 0.693145751953125  # few enough bits that a multiple of it is exact
LN2_LOW = 1.4286068203094173e-06
ROUNDER = 1.5 * 2.0**52  # adding it rounds a number, and leaves the integer in the low bits
ROUNDER_BITS = int(np.float64(ROUNDER).view(np.int64))
ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
ONE_BITS = 1023 << 52

# Taylor coefficients, highest power first.
EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
ATANH_SERIES = tuple(2 / n for n in range(21, 1, -2))
SINE_SERIES = tuple((-1) ** (n // 2) / math.factorial(n) for n in range(19, 0, -2))


@subroutine
def _polynomial(x: Any, series: Any) -> Any:
    result = multiply_add(x, series[0], series[1])
    for term in range(2, len(series)):
        result = multiply_add(result, x, series[term])
    return result


@subroutine
def exp(x: Any) -> Any:
    vanishes = x < -746.0
    x = select(vanishes, 0.0, select(x > 710.0, 710.0, x))
    rounded = multiply_add(x, 1 / math.log(2.0), ROUNDER)
    twos = rounded - ROUNDER
    rest = multiply_add(twos, -LN2_LOW, multiply_add(twos, -LN2_HIGH, x))
    # 2 ** twos comes in two halves, since near the ends of the range it is not itself a float.
    both = reinterpret(rounded, np.int64) - (ROUNDER_BITS - 2046)
    half = both >> 1
    result = _polynomial(rest, EXP_SERIES) * reinterpret(half << 52, np.float64)
    return select(vanishes, 0.0, result * reinterpret((both - half) << 52, np.float64))


@subroutine
def log(x: Any) -> Any:
    tiny = x < 1e-300
    bits = reinterpret(select(tiny, x * 2.0**100, x), np.int64) + (ONE_BITS - ROOT_HALF_BITS)
    twos = reinterpret((bits >> 52) + ROUNDER_BITS, np.float64) - (ROUNDER + 1023)
    twos = select(tiny, twos - 100.0, twos)
    near_one = reinterpret((bits & (2**52 - 1)) + ROOT_HALF_BITS, np.float64)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    square = ratio * ratio
    result = ratio * multiply_add(_polynomial(square, ATANH_SERIES), square, 2.0)
    result = multiply_add(twos, LN2_HIGH, multiply_add(twos, LN2_LOW, result))
    edge = select(x == 0.0, -np.inf, select(x < 0.0, np.nan, x))
    return select((x > 0.0) & (x < np.inf), result, edge)


@subroutine
def log1p(x: Any) -> Any:
    near = x + 1.0
    lost = (x - (near - 1.0)) / near
    return log(near) + select(lost == lost, lost, 0.0)


@subroutine
def sine(x: Any) -> Any:
    """The sine of angles from 0 to pi."""
    x = select(x > np.pi / 2, np.pi - x, x)
    return x * _polynomial(x * x, SINE_SERIES)


@subroutine
def power(base: Any, exponent: Any) -> Any:
    """`base ** exponent`. Whole exponents multiply, so that `10 ** n` is exact."""
    whole = (floor(exponent) == exponent) & (absolute(exponent) < 2.0**62)
    left = select(whole, absolute(exponent), 0.0)
    square = base
    result = select(whole, 1.0, left)
    while any_lane(left > 0.0):
        half = floor(left * 0.5)
        result = select(left > half * 2.0, result * square, result)
        square, left = square * square, half
    result = select(exponent < 0.0, 1.0 / result, result)
    if not any_lane(select(whole, 0.0, 1.0) > 0.0):
        return result
    signless = (absolute(exponent) >= 2.0**62) | (base == -np.inf)
    base = select(signless, absolute(base), base)
    return select(whole, result, select(base == 1.0, 1.0, exp(exponent * log(base))))
