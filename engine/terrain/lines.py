"""Plane vectors, and stretches of values along a line."""

from __future__ import annotations

import numpy as np

from ..units import Array


def cross(first: Array, second: Array) -> Array:
    """Positive where `second` points to the left of `first`. The last axis is x, y."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def runs_of(values: Array) -> list[slice]:
    """The stretches over which the values stay the same."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return [slice(start, end) for start, end in zip(edges, edges[1:])]


def stretches_where(mask: Array) -> list[slice]:
    return [run for run in runs_of(mask) if mask[run.start]]
