"""The grid that a set of contours calls for, and the part of it that they cover."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull

from ...errors import HeadraceError
from ...units import Array
from ...wording import round_step
from ..directions import next_to
from ..grid import Terrain
from .crossings import Contour, segments_of

# At about 400 bytes a cell.
MAX_CELLS = 25_000_000
_USUAL_CELLS = 4_000_000
_FEWEST_ACROSS = 8
_THINNEST_M = 0.01
_CELLS_BETWEEN_CONTOURS = 4.0
_ROUND_SIZES = (1.0, 2.0, 2.5, 5.0, 10.0)
# Contours that fill this much of their rectangle are a map sheet, whose corners are wanted too.
_SHEET_SHARE = 0.85
# In usual distances between contours: how deep a bay in the map must be to be left empty, and what is kept of it.
_BAY_SPACINGS, _KEPT_SPACINGS = 6.0, 1.0


def grid_for(contours: Sequence[Contour], cell_m: float | None, crs_wkt: str) -> tuple[Terrain, Array]:
    """A grid from the contours' north-west corner, 0 where it is to be filled and NaN elsewhere, and its core.

    The core is the cells well inside the contours' hull, where no path leads round the end of a line.
    """
    xy = np.vstack([contour.xy for contour in contours])
    (west, south), (east, north) = xy.min(axis=0).tolist(), xy.max(axis=0).tolist()
    width_m, height_m = east - west, north - south
    if len(xy) < 3 or np.linalg.eigvalsh(np.cov(xy.T))[0] < _THINNEST_M**2:
        raise HeadraceError("The contours all lie on one straight line. Choose contours that cover an area.")
    hull = ConvexHull(xy - (west, north))
    cell_m = cell_m or _suitable_cell_m(contours, hull.volume, width_m, height_m)
    rows, columns = (math.ceil(min(side_m / cell_m, 1e12) - 0.01) for side_m in (height_m, width_m))
    size = f"The contours cover {width_m:,.0f} by {height_m:,.0f} m"
    if rows * columns > MAX_CELLS:
        least_m = round_step(math.sqrt(width_m * height_m / MAX_CELLS), _ROUND_SIZES)
        raise HeadraceError(
            f"{size}, which is {rows * columns / 1e6:,.0f} million cells of {cell_m:g} m; the limit is "
            f"{MAX_CELLS / 1e6:.0f} million. Give a cell size of {least_m:g} m or more, "
            "or select only the contours of the catchment."
        )
    if min(rows, columns) < _FEWEST_ACROSS:
        raise HeadraceError(
            f"{size}, too little for cells of {cell_m:g} m. Give a smaller cell size, or leave it empty."
        )
    heights_m = np.zeros((rows, columns), np.float32)
    if hull.volume < _SHEET_SHARE * width_m * height_m:
        heights_m[~_within(hull, heights_m.shape, cell_m, 0.75)] = np.nan
    return Terrain(heights_m, west, north, cell_m, crs_wkt), _within(hull, heights_m.shape, cell_m, -1.0)


def unmapped_bays(gap_cells: Array, unbounded: Array, core: Array, spacing_cells: float) -> Array:
    """Ground such as a missing sheet: far from every contour, in no band, and open to the outside."""
    labels, _ = ndimage.label(unbounded & (gap_cells > _BAY_SPACINGS * spacing_cells))
    bays = np.isin(labels, np.unique(labels[next_to(~core) & (labels > 0)]))
    if not bays.any():
        return bays
    return unbounded & (ndimage.distance_transform_edt(~bays) <= (_BAY_SPACINGS - _KEPT_SPACINGS) * spacing_cells)


def _suitable_cell_m(contours: Sequence[Contour], area_m2: float, width_m: float, height_m: float) -> float:
    starts, ends, _ = segments_of([contour.xy for contour in contours])
    spacing_m = area_m2 / np.linalg.norm(ends - starts, axis=1).sum()
    wanted_m = min(spacing_m / _CELLS_BETWEEN_CONTOURS, width_m / 100, height_m / 100)
    return round_step(max(wanted_m / math.sqrt(2), math.sqrt(width_m * height_m / _USUAL_CELLS)), _ROUND_SIZES)


def _within(hull: ConvexHull, shape: tuple[int, ...], cell_m: float, margin_cells: float) -> Array:
    """The cells whose centres are at most this far outside the hull, whose origin is the grid's corner."""
    rows, columns = shape
    x, y = (np.arange(columns) + 0.5) * cell_m, -(np.arange(rows) + 0.5) * cell_m
    west, east = np.full(rows, -np.inf), np.full(rows, np.inf)
    for to_east, to_north, offset in hull.equations:
        limit = (margin_cells * cell_m - offset - to_north * y) / math.copysign(max(abs(to_east), 1e-12), to_east)
        west, east = (np.maximum(west, limit), east) if np.signbit(to_east) else (west, np.minimum(east, limit))
    return (x >= west[:, None]) & (x <= east[:, None])
