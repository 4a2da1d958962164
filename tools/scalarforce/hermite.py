"""Interpolation of an oscillation from its values and its rates, with an estimate of the error."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .interrupts import batches
from .output import Complex, Real

# The samples under one polynomial, whose degree is then 11.
WIDTH = 6
# A sample is passed over if it is closer to the last one than this part of the step before.
CROWDED = 0.3
# The terms of the three samples that were added last stand for the error, times this factor.
# The true error reaches 4.7 times those terms with four samples of the orbit (7.2, 0.5).
SAFETY = 6.0


class Wave(NamedTuple):
    """One mode at some times: its value, its derivative by the time, and the bar of each."""

    value: Complex
    rate: Complex
    error: Real
    rate_error: Real

    def map(self, function: Callable[[Any], Any]) -> "Wave":
        """The same function of each of the four arrays."""
        return Wave(*map(function, self))


def interpolate(nodes: Real, known: Wave, x: Real) -> Wave:
    """The wave at times x that lie among two or more rising nodes.

    Each interval has a polynomial times exp(−iωx), where ω is the wave's own frequency there. So
    a steady oscillation needs few samples.
    """
    found = known.map(lambda part: np.empty(x.size, part.dtype))
    for rows in batches(x.size):
        for whole, part in zip(found, _between(nodes, known, x[rows]), strict=True):
            whole[rows] = part
    return found


def _between(nodes: Real, known: Wave, x: Real) -> Wave:
    left = np.clip(np.searchsorted(nodes, x, "right") - 1, 0, nodes.size - 2)
    intervals, own = np.unique(left, return_inverse=True)
    near, count = _stencils(nodes, intervals)
    start = nodes[intervals]
    offsets, values, rates = nodes[near] - start, known.value[near], known.rate[near]
    power = (np.abs(values) ** 2).sum(axis=0)
    frequency = -(values.conj() * rates).imag.sum(axis=0) / np.where(power > 0, power, 1)
    unwound = np.exp(1j * frequency * offsets)
    knots = np.repeat(offsets, 2, axis=0)
    terms = _divided_differences(
        knots, values * unwound, (rates + 1j * frequency * values) * unwound
    )
    order = np.arange(2 * WIDTH)[:, None]
    # Where the samples are far too few the series diverges, and only its cubic is kept.
    middle = np.cumprod(np.abs(offsets[1] / 2 - knots[:-1]), axis=0)
    sizes = np.abs(terms) * np.vstack([np.ones(intervals.size), middle]) * (order < 2 * count)
    count[sizes[6:].sum(axis=0) > sizes[:4].sum(axis=0)] = 2
    terms[order >= 2 * count] = 0
    last_terms = SAFETY * np.abs(terms) * (order >= 2 * count - 6)

    x, frequency = x - start[own], frequency[own]
    value, rate = np.zeros((2, x.size), complex)
    error, rate_error, slope = np.zeros((3, x.size))
    basis = np.ones(x.size)
    for term, last, knot in zip(terms, last_terms, knots, strict=True):
        term, last, factor = term[own], last[own], x - knot[own]
        value += term * basis
        rate += term * slope
        error += last * np.abs(basis)
        rate_error += last * np.abs(slope)
        basis, slope = basis * factor, slope * factor + basis
    carrier = np.exp(-1j * frequency * x)
    # The samples' own error is itself a smooth wave, so the polynomial does not amplify it.
    bar, rate_bar = (np.maximum(part[left], part[left + 1]) for part in known[2:])
    return Wave(
        value * carrier,
        (rate - 1j * frequency * value) * carrier,
        bar + error,
        rate_bar + rate_error + np.abs(frequency) * error,
    )


def _stencils(
    nodes: Real, intervals: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A column of nodes for each interval, nearest first, and how many of them are distinct."""
    low, high = intervals, intervals + 1
    near, count = [low, high], np.full(intervals.size, 2)
    middle = (nodes[low] + nodes[high]) / 2
    step_down = step_up = width = nodes[high] - nodes[low]
    for _ in range(WIDTH - 2):
        below = np.searchsorted(nodes, nodes[low] - CROWDED * step_down, "left") - 1
        above = np.searchsorted(nodes, nodes[high] + CROWDED * step_up, "right")
        has_below, has_above = below >= 0, above < nodes.size
        below, above = np.where(has_below, below, low), np.where(has_above, above, high)
        down = has_below & (~has_above | (middle - nodes[below] <= nodes[above] - middle))
        step_down = np.where(down, np.maximum(width, nodes[low] - nodes[below]), step_down)
        step_up = np.where(down, step_up, np.maximum(width, nodes[above] - nodes[high]))
        low, high = np.where(down, below, low), np.where(down, high, above)
        near.append(np.where(down, low, high))
        count += has_below | has_above
    return np.array(near), count


def _divided_differences(knots: Real, values: Complex, rates: Complex) -> Complex:
    """The coefficients of Newton's form, where each knot stands twice."""
    table = np.repeat(values, 2, axis=0)
    for order in range(1, len(knots)):
        span = knots[order:] - knots[:-order]
        table[order:] = (table[order:] - table[order - 1 : -1]) / np.where(span == 0, 1, span)
        if order == 1:
            table[1::2] = rates
    return table
