"""Contours as the places where they cross the rows and columns of cell centres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...units import Array
from ..grid import Terrain

# Two steps in height count as one and the same within this share.
STEP_TOLERANCE = 0.02
_REGULAR_STEP_SHARE = 0.1
_REGULAR_STEP_LEVELS = 3


@dataclass(frozen=True, eq=False)
class Contour:
    """`label` names the line in messages."""

    level_m: float
    xy: Array
    label: str = ""


@dataclass(frozen=True, eq=False)
class Crossings:
    """In order along each row, then along each column. `position` is in rows and columns from the first centre.

    `scan` numbers the row or column, and `line` the contour. The crossing lies `share` of the way from the cell
    `before` to the cell `after`.
    """

    position: Array
    scan: Array
    line: Array
    level_m: Array
    before: Array
    after: Array
    share: Array

    def only(self, kept: Array) -> Crossings:
        return Crossings(**{name: values[kept] for name, values in vars(self).items()})

    @property
    def interval_m(self) -> float:
        """The largest step between neighbouring contours that the map uses as a rule."""
        steps_m = np.abs(np.diff(self.level_m))
        real = (np.diff(self.scan) == 0) & (steps_m > 0)
        if not real.any():
            return float(np.ptp(self.level_m))
        steps_m, feet_m = steps_m[real], np.minimum(self.level_m[1:], self.level_m[:-1])[real]
        usual_m = float(np.quantile(steps_m, 0.4, method="lower"))
        for multiple in (5.0, 4.0, 2.5, 2.0):
            alike = np.abs(steps_m / (multiple * usual_m) - 1) < STEP_TOLERANCE
            if alike.mean() >= _REGULAR_STEP_SHARE and np.unique(feet_m[alike]).size >= _REGULAR_STEP_LEVELS:
                return multiple * usual_m
        return usual_m


def grid_position(grid: Terrain, xy: Array) -> Array:
    """Rows and columns from the centre of the first cell."""
    return np.column_stack([grid.north_m - xy[:, 1], xy[:, 0] - grid.west_m]) / grid.cell_m - 0.5


def segments_of(lines: Sequence[Array]) -> tuple[Array, Array, Array]:
    """The starts and ends of all the lines' segments, and the line that each belongs to."""
    owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    return np.vstack([line[:-1] for line in lines]), np.vstack([line[1:] for line in lines]), owner


def find_crossings(grid: Terrain, contours: Sequence[Contour]) -> Crossings:
    starts_xy, ends_xy, owner = segments_of([contour.xy for contour in contours])
    # The shift keeps a vertex that lies on a row, as those of contours traced from a DEM do, to one side of it.
    starts, ends = (grid_position(grid, xy) + 1e-6 * np.array([np.e, np.pi]) for xy in (starts_xy, ends_xy))
    levels_m = np.array([contour.level_m for contour in contours])
    shape, parts = grid.heights_m.shape, []
    for across, along in ((0, 1), (1, 0)):
        first = np.ceil(np.minimum(starts[:, across], ends[:, across])).astype(np.int64)
        counts = np.ceil(np.maximum(starts[:, across], ends[:, across])).astype(np.int64) - first
        segment = np.repeat(np.arange(first.size), counts)
        scan = first[segment] + np.arange(segment.size) - np.repeat(np.cumsum(counts) - counts, counts)
        run = ends[segment] - starts[segment]
        position = starts[segment] + ((scan - starts[segment, across]) / run[:, across])[:, None] * run
        inside = (scan >= 0) & (scan < shape[across]) & (position[:, along] >= 0)
        kept = np.flatnonzero(inside & (position[:, along] < shape[along] - 1))
        kept = kept[np.lexsort((position[kept, along], scan[kept]))]
        position, scan, line = position[kept], scan[kept], owner[segment[kept]]
        whole, share = np.divmod(position[:, along], 1.0)
        strides = (shape[1], 1)
        before = scan * strides[across] + whole.astype(np.int64) * strides[along]
        parts.append((position, scan + across * shape[0], line, levels_m[line], before, before + strides[along], share))
    return Crossings(*map(np.concatenate, zip(*parts)))
