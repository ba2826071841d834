"""The heights between which the contours hold each cell."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...units import Array
from ..directions import next_to
from .crossings import Crossings

# In intervals. A wider band has leaked through a gap in some contour.
_WIDEST_REGULAR_BAND = 1.5


@dataclass(frozen=True, eq=False)
class Bands:
    """`region` numbers each cell's strip of ground between contours; the other arrays have one value a region.

    Where all a region's contours have one height, `side` is 1 if it lies above them and -1 if below; elsewhere it
    is 0. A `hollow` is such a low region that they close round.
    """

    region: Array
    lowest_m: Array
    highest_m: Array
    side: Array
    hollow: Array
    surveyed: Array

    def regular(self, interval_m: float) -> Array:
        """Whether each cell's band is as narrow as unbroken contours make it."""
        return (self.highest_m - self.lowest_m < _WIDEST_REGULAR_BAND * interval_m)[self.region]

    def holding(self, cells: Array, levels_m: Array) -> Bands:
        """These bands, widened to hold spot heights. A summit or floor that has one counts as `surveyed`."""
        regions = self.region[cells]
        lowest_m, highest_m, surveyed = self.lowest_m.copy(), self.highest_m.copy(), self.surveyed.copy()
        np.minimum.at(lowest_m, regions, levels_m)
        np.maximum.at(highest_m, regions, levels_m)
        surveyed[regions] = self.side[regions] != 0
        return replace(self, lowest_m=lowest_m, highest_m=highest_m, surveyed=surveyed)


def find_bands(crossings: Crossings, core: Array, interval_m: float) -> Bands:
    """Where contours have gaps, regions run together and their limits widen: a band is never wrongly tight."""
    region = _regions(crossings, core)
    count = int(region.max()) + 1
    same_link = (np.diff(crossings.before) == 0) & (np.diff(crossings.after) == 0)
    first, last = np.append(True, ~same_link), np.append(~same_link, True)
    own = np.concatenate([region[crossings.before[first]], region[crossings.after[last]]])
    other = np.concatenate([region[crossings.after[first]], region[crossings.before[last]]])
    level_m = np.concatenate([crossings.level_m[first], crossings.level_m[last]])
    # The next contour on the same link between two cells, or the same one if there is no other.
    beyond_m = np.concatenate([crossings.level_m[last], crossings.level_m[first]])
    alone = np.tile((first & last)[first], 2)

    # A contour that ends in the open has the same region on both sides, which therefore goes both above and below it.
    slack_m = interval_m * (alone & (own == other))
    lowest_m, highest_m = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lowest_m, own, level_m - slack_m)
    np.maximum.at(highest_m, own, level_m + slack_m)
    unbounded = np.isinf(lowest_m)
    lowest_m[unbounded], highest_m[unbounded] = level_m.min() - interval_m, level_m.max() + interval_m

    # Ground within contours of one height is a summit if the ground beyond them is lower, and else a hollow.
    beyond_m = np.where(alone, (lowest_m[other] + highest_m[other]) / 2, beyond_m)
    telling = ~alone | (highest_m[other] - lowest_m[other] < _WIDEST_REGULAR_BAND * interval_m)
    rises = np.bincount(own, np.sign(level_m - beyond_m) * telling, count)
    enclosed = lowest_m == highest_m
    hollow = enclosed & (rises < 0)
    highest_m[enclosed & (rises >= 0)] += interval_m
    lowest_m[enclosed & (rises <= 0)] -= interval_m
    hollow[region[next_to(~core).ravel()]] = False
    return Bands(region, lowest_m, highest_m, enclosed * np.sign(rises), hollow, np.zeros(count, bool))


def _regions(crossings: Crossings, core: Array) -> Array:
    """Label a grid twice as fine, whose odd cells are the links between cells. No region leaves the core."""
    rows, columns = core.shape
    open_ground = np.ones((2 * rows - 1, 2 * columns - 1), bool)
    open_ground[1::2, 1::2] = False
    open_ground[::2, 1::2], open_ground[1::2, ::2] = core[:, 1:] == core[:, :-1], core[1:] == core[:-1]
    (row, column), (next_row, next_column) = np.divmod(crossings.before, columns), np.divmod(crossings.after, columns)
    open_ground[row + next_row, column + next_column] = False
    return ndimage.label(open_ground)[0][::2, ::2].ravel()
