"""A smooth surface through known heights, brought within its bands and made to drain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...progress import Progress
from ...units import Array
from ..conditioning import cut_levels, filled_levels
from ..drainage import route_flow
from ..grid import Terrain
from .bands import Bands
from .spline import Spline

# The weight of a known height beside that of curvature: misfits come to well under 1% of an interval.
_POINT_WEIGHT = 200.0
# Tension, for contours one cell apart. It keeps the surface from running away beyond the last contour.
_TENSION = 0.1
# A band one interval high is like a normal error with this many standard deviations across it.
_DEVIATIONS_A_BAND = 3.5
# Limits on the pull to mid-band, for a gap of one cell: stronger would make terraces on plains.
_STRONGEST_PULL, _FIRST_PUSH = 300.0, 20.0
_PUSH_ROUNDS, _PUSH_GROWTH = 3, 6.0
# Summits and floors are likelier to lie near their last contour than near the next: by this share of a band.
_LEAN = 0.2
_BAND_TOLERANCE = 0.01
# So small a share of the cells is simply clipped to its band.
_FEW_ASTRAY = 1e-4
_DRAINING_PULL = 1.0
_LEAST_SLOPE = 1e-4
_STEPS = 6


def fit_heights(
    grid: Terrain,
    position: Array,
    levels_m: Array,
    bands: Bands,
    gap_cells: Array,
    interval_m: float,
    progress: Progress,
) -> Array:
    """Heights on `grid` that pass through `levels_m` at these rows and columns."""
    shape, mapped = grid.heights_m.shape, np.isfinite(grid.heights_m).ravel()
    spacing_cells = max(float(mapped.sum()) / len(position), 1.0)
    spline = Spline(shape, position, _POINT_WEIGHT, _TENSION / spacing_cells**2, progress.stage(0.0, 0.08))
    heights_m = spline.first_guess(levels_m, progress.stage(0.08, 0.25))

    lowest_m, highest_m = (limit_m.astype(np.float32)[bands.region] for limit_m in (bands.lowest_m, bands.highest_m))
    target_m = lowest_m + (highest_m - lowest_m) * (0.5 - _LEAN * bands.side).astype(np.float32)[bands.region]
    pull = _pull_to_middle(heights_m.reshape(shape), gap_cells, spacing_cells, interval_m)
    pull *= mapped & bands.regular(interval_m) & ~bands.surveyed[bands.region]
    for number in range(_PUSH_ROUNDS + 1):
        stage = progress.stage(0.25 + 0.5 * number / (_PUSH_ROUNDS + 1), 0.25 + 0.5 * (number + 1) / (_PUSH_ROUNDS + 1))
        heights_m = spline.improve(heights_m, levels_m, pull, target_m, _STEPS, stage)
        excess_m = np.maximum(lowest_m - heights_m, heights_m - highest_m)
        astray = np.flatnonzero(mapped & (excess_m > _BAND_TOLERANCE * interval_m) & (gap_cells.ravel() > 1))
        if astray.size <= _FEW_ASTRAY * mapped.size:
            break
        pull[astray] += _FIRST_PUSH * _PUSH_GROWTH**number / gap_cells.flat[astray] ** 4

    def drained(heights_m: Array, progress: Progress) -> tuple[Array, Array]:
        within_m = np.where(mapped, np.clip(heights_m, lowest_m, highest_m), np.nan).astype(np.float32)
        return within_m, _without_pits(replace(grid, heights_m=within_m.reshape(shape)), bands, progress).ravel()

    # The beds that drainage calls for are fitted like any other height, so that their banks follow them smoothly.
    within_m, drained_m = drained(heights_m, progress.stage(0.75, 0.8))
    beds = np.flatnonzero(np.abs(drained_m - within_m) > _BAND_TOLERANCE**2 * interval_m)
    pull[beds], target_m[beds] = _DRAINING_PULL, drained_m[beds]
    heights_m = spline.improve(heights_m, levels_m, pull, target_m, _STEPS, progress.stage(0.8, 0.95))
    return drained(heights_m, progress.stage(0.95, 1.0))[1].reshape(shape)


def _pull_to_middle(heights_m: Array, gap_cells: Array, spacing_cells: float, interval_m: float) -> Array:
    """That no contour passes a cell is knowledge too, and worth more the rougher the ground around it is.

    The pull is the variance of the ground's curvature over that of a height within its band, so it is nil on a
    plane or dome. Without it, rough ground lingers near the height of the nearest contour.
    """
    down, across = np.diff(heights_m, 2, axis=0)[:, 1:-1], np.diff(heights_m, 2, axis=1)[1:-1]
    twist = np.diff(np.diff(heights_m, axis=0), axis=1)[1:, 1:]
    width = 2 * round(1.5 * spacing_cells) + 1
    down, across, twist = (bend - ndimage.uniform_filter(bend, width) for bend in (down, across, twist))
    roughness = np.pad((down**2 + across**2 + 2 * twist**2).astype(np.float32), 1, mode="edge")
    roughness = ndimage.uniform_filter(ndimage.uniform_filter(roughness, width), width)
    half_band_cells = ndimage.maximum_filter(gap_cells, width) + 1
    return np.clip(roughness * (_DEVIATIONS_A_BAND / interval_m) ** 2, 0, _STRONGEST_PULL / half_band_cells**4).ravel()


def _without_pits(terrain: Terrain, bands: Bands, progress: Progress) -> Array:
    """Midway between cutting and filling. Water may stay only in a hollow that the contours show."""
    heights_m = terrain.heights_m.copy()
    cells = np.flatnonzero(bands.hollow[bands.region])
    cells = cells[np.argsort(heights_m.flat[cells], kind="stable")]
    bottoms = cells[np.unique(bands.region[cells], return_index=True)[1]]
    # Unknown ground swallows what flows to it.
    heights_m.flat[bottoms] = np.nan
    drainage = route_flow(replace(terrain, heights_m=heights_m), progress.stage(0.0, 0.6))
    levels_m = cut_levels(drainage, _LEAST_SLOPE)
    progress(0.8)
    levels_m = ((levels_m + filled_levels(drainage, _LEAST_SLOPE)) / 2).astype(np.float32)
    levels_m.flat[bottoms] = terrain.heights_m.flat[bottoms]
    return levels_m
