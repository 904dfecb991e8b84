"""The fixed-point routines keep the bounds that their docstrings state."""

import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from datumcore import fixed
from datumcore.wide import Wide, sine_of

ONE = 2**29
minutes = st.integers(-10800, 10800)
fractions = st.integers(0, 10**8 - 1)
wides = st.integers(-(2**48), 2**48).map(lambda raw: Wide(*divmod(raw, 2**28)))


def value_of(wide):
    assert 0 <= wide.low < 2**28
    return Fraction(wide.high * 2**28 + wide.low, 2**42)


def radians(whole, fraction):
    return math.radians((whole + fraction / 1e8) / 60)


def test_the_sine_table():
    assert list(fixed._SINES) == [round(ONE * math.sin(math.radians(d))) for d in range(91)]


@given(st.integers(-(2**30) + 2**16, 2**30 - 2**16), st.integers(-ONE, ONE))
def test_mul(a, b):
    assert 0 <= Fraction(a * b, ONE) - fixed.mul(a, b) < 3


@given(st.integers(-ONE * 9 // 10, ONE * 9 // 10), st.integers(ONE // 2, ONE - 1))
def test_div(a, b):
    assert abs(Fraction(a * ONE, b) - fixed.div(a, b)) <= 10


@given(minutes, fractions)
def test_sines_and_cosines(whole, fraction):
    result = fixed.SineAndCosine()
    fixed.sine_and_cosine(whole, fraction, result)
    assert abs(result.sin - ONE * math.sin(radians(whole, fraction))) <= 6
    assert abs(result.cos - ONE * math.cos(radians(whole, fraction))) <= 6


def test_the_sine_and_cosine_of_zero_are_exact():
    result = fixed.SineAndCosine()
    fixed.sine_and_cosine(0, 0, result)
    assert (result.sin, result.cos) == (0, ONE)


@given(wides, wides, st.integers(1, 2**14 - 1))
def test_wide_operations(a, b, n):
    x, y, last_place = value_of(a), value_of(b), Fraction(1, 2**42)
    assert value_of(Wide().set(a).subtract(b)) == x - y
    assert value_of(Wide().set(a).times(n)) == x * n
    assert abs(value_of(Wide().set(a).over(n)) - x / n) < last_place
    assert abs(value_of(Wide().set(a).multiply(b)) - x * y) <= 2 * last_place


@given(minutes, fractions)
def test_wide_sine(whole, fraction):
    angle = Wide().set_angle(whole, fraction)
    for quarter_turns, exact in enumerate((math.sin, math.cos)):
        got = value_of(sine_of(Wide(), angle, quarter_turns))
        assert abs(got - exact(radians(whole, fraction))) < 4e-12  # 0.03 mm on the Earth
