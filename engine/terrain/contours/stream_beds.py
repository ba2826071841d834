"""Heights along mapped streams, read from the contours that they cross."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree

from ...geometry import cross, resample
from ...units import Array
from .crossings import Contour, segments_of

# How firmly a crossing holds the bed, and how weakly all else is held to 0, beside the pull between neighbours.
_FIRM, _SLACK = 1e4, 1e-14
_LEAST_FALL_M = 1e-4


def stream_bed_points(streams: Sequence[Array], contours: Sequence[Contour], cell_m: float) -> Array:
    """Rows of x, y and height along the streams, falling evenly from each contour to the next.

    Lines that meet are treated as one network. Above its first contour and below its last, a stream has no points.
    """
    lines = [resample(line, cell_m) for line in streams]
    xy = np.vstack(lines)
    tips = np.cumsum([len(line) for line in lines]) - 1
    starts = np.setdiff1d(np.arange(len(xy)), tips)
    segment, share, level_m = _crossings(xy[starts], xy[starts + 1], contours, cell_m)
    if not segment.size:
        return np.zeros((0, 3))

    links = np.vstack([np.column_stack([starts, starts + 1]), _junctions(xy, tips, cell_m)])
    steps = _rows_of(links, np.tile([1.0, -1.0], (len(links), 1)), len(xy))
    held = _rows_of(starts[segment, None] + [0, 1], np.column_stack([1 - share, share]), len(xy))
    equations = steps.T @ steps + _FIRM * held.T @ held + _SLACK * sparse.identity(len(xy))
    bed_m = spsolve(equations.tocsc(), _FIRM * held.T @ (level_m - level_m.mean())) + level_m.mean()
    falling = starts[np.abs(bed_m[starts + 1] - bed_m[starts]) > _LEAST_FALL_M]
    return np.column_stack([xy, bed_m])[np.intersect1d(falling, falling + 1)]


def _rows_of(columns: Array, values: Array, size: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((values.ravel(), columns.ravel(), 2 * np.arange(len(columns) + 1)), (len(columns), size))


def _junctions(xy: Array, tips: Array, cell_m: float) -> Array:
    """Each end of a line, paired with the nearest point of another line where that is within a cell."""
    ends = np.concatenate([tips, np.append(0, tips[:-1] + 1)])
    distance_m, near = cKDTree(xy).query(xy[ends], k=5, distance_upper_bound=cell_m)
    other = np.isfinite(distance_m) & (np.searchsorted(tips, near) != np.searchsorted(tips, ends)[:, None])
    joined = other.any(axis=1)
    return np.column_stack([ends, near[np.arange(len(ends)), other.argmax(axis=1)]])[joined]


def _crossings(starts: Array, ends: Array, contours: Sequence[Contour], cell_m: float) -> tuple[Array, Array, Array]:
    """Which stream segments cross a contour, how far along each, and at what height."""
    from_xy, to_xy, owner = segments_of([resample(contour.xy, cell_m / 2) for contour in contours])
    middles = cKDTree((from_xy + to_xy) / 2, balanced_tree=False)
    pairs = cKDTree((starts + ends) / 2).sparse_distance_matrix(middles, cell_m, output_type="ndarray")
    stream, piece = pairs["i"], pairs["j"]
    along, across, apart = ends[stream] - starts[stream], to_xy[piece] - from_xy[piece], from_xy[piece] - starts[stream]
    with np.errstate(divide="ignore", invalid="ignore"):
        share, piece_share = (cross(apart, run) / cross(along, across) for run in (across, along))
    hit = (np.abs(share - 0.5) <= 0.5 + 1e-9) & (np.abs(piece_share - 0.5) <= 0.5 + 1e-9)
    return stream[hit], share[hit], np.array([contour.level_m for contour in contours])[owner[piece[hit]]]
