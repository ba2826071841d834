"""Contours whose height does not fit their neighbours': the usual slip in digitising."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...units import Array
from .crossings import STEP_TOLERANCE, Crossings

_MISFIT_SHARE = 0.5


def find_slips(crossings: Crossings) -> dict[int, tuple[float, float]]:
    """The lines that do not fit, each with the heights of its neighbours, lower first.

    Along any straight path the next contour is at most one interval higher or lower. A line is at fault if it mostly
    breaks that rule where the lines on its two sides agree with each other.
    """
    step_m = crossings.interval_m * (1 + STEP_TOLERANCE)
    slips: dict[int, tuple[float, float]] = {}
    # Lines that are far from both neighbours go first, so that they cannot put the blame on those neighbours.
    for of_both in (np.minimum, np.maximum):
        trusted_m = np.where(np.isin(crossings.line, list(slips)), np.nan, crossings.level_m)
        line, own_m, low_m, high_m, sides = _with_neighbours(replace(crossings, level_m=trusted_m))
        jump_m = of_both(np.abs(own_m - low_m), np.abs(own_m - high_m))
        slips.update(_mostly(line, (sides == 2) & (high_m - low_m <= 2 * step_m) & (jump_m > step_m), low_m, high_m))

    # The outermost line has one neighbour. It is judged once the others are out, which leaves gaps of two intervals.
    line, own_m, low_m, high_m, sides = _with_neighbours(crossings.only(~np.isin(crossings.line, list(slips))))
    return {**slips, **_mostly(line, (sides == 1) & (np.abs(own_m - low_m) > 2 * step_m), low_m, high_m)}


def _with_neighbours(crossings: Crossings) -> tuple[Array, Array, Array, Array, Array]:
    """Each crossing's line and height, the lower and higher of the other lines next to it, and how many those are."""
    fresh = (np.diff(crossings.scan, prepend=-1) != 0) | (np.diff(crossings.line, prepend=-1) != 0)
    scan, level_m = crossings.scan[fresh], crossings.level_m[fresh]
    previous_m = np.where(np.diff(scan, prepend=-1) == 0, np.roll(level_m, 1), np.nan)
    next_m = np.where(np.diff(scan, append=-1) == 0, np.roll(level_m, -1), np.nan)
    sides = np.isfinite(previous_m).astype(int) + np.isfinite(next_m)
    return crossings.line[fresh], level_m, np.fmin(previous_m, next_m), np.fmax(previous_m, next_m), sides


def _mostly(line: Array, misfit: Array, low_m: Array, high_m: Array) -> dict[int, tuple[float, float]]:
    judged = np.bincount(line, np.isfinite(low_m))
    slips = {}
    for number in np.flatnonzero(np.bincount(line, misfit) > np.maximum(_MISFIT_SHARE * judged, 1)):
        here = np.flatnonzero(misfit & (line == number))
        pairs, counts = np.unique(np.column_stack([low_m[here], high_m[here]]), axis=0, return_counts=True)
        slips[int(number)] = float(pairs[counts.argmax(), 0]), float(pairs[counts.argmax(), 1])
    return slips
