"""A way out of every closed depression (Cordonnier, Bovy and Braun 2019).

The minimum spanning tree of the passes between basins gives each basin its pass. The flow between that pass and the
basin's bottom is then turned round, so that streams keep to the real valley floor and no height changes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ..progress import Progress
from ..units import Array
from .directions import NOWHERE, climb, donor_bits, inner_blocks, offsets_for, opposite

# The basin of all that already drains off the grid.
_OUTSIDE = 0


class _Passes(NamedTuple):
    """Steps from a cell to its neighbour in another basin. The step `NOWHERE` leaves the grid."""

    cell: Array
    step: Array


def breach_depressions(surface_m: Array, direction: Array, bottoms: Array, edge: Array, progress: Progress) -> Array:
    """Turn `direction` so that each numbered bottom drains, and return the cell by which each now does.

    `edge` lists the cells from which water may leave the grid.
    """
    basins = _Basins(surface_m, direction, bottoms, progress.stage(0.0, 0.5))
    found = [_Passes(edge, np.full(edge.size, NOWHERE, np.uint8))]
    found += [basins.passes_in(*block) for block in inner_blocks(surface_m.shape, progress.stage(0.5, 0.9))]
    passes = basins.lowest(_Passes(*map(np.concatenate, zip(*found))))
    progress(0.95)
    return _reverse_paths(direction, basins.offsets, basins.ways_out(passes))


class _Basins:
    """Every cell numbered by the bottom that it drains to."""

    def __init__(self, surface_m: Array, direction: Array, bottoms: Array, progress: Progress) -> None:
        columns = surface_m.shape[1]
        self.heights_m, self.offsets = surface_m.ravel(), offsets_for(columns)
        self.number = bottoms.copy()
        self.count = int(bottoms.max()) + 1
        starts = np.flatnonzero(bottoms)
        numbers = bottoms[starts]
        for cells, below in climb(donor_bits(direction, columns), columns, starts, progress):
            numbers = numbers.take(below)
            self.number[cells] = numbers

    def passes_in(self, start: int, stop: int) -> _Passes:
        here, steps = self.number[start:stop], np.arange(0, NOWHERE, 2, dtype=np.uint8)
        cells = [np.flatnonzero(here != self.number[start + o : stop + o]) + start for o in self.offsets[steps]]
        return self.lowest(_Passes(np.concatenate(cells), np.repeat(steps, [part.size for part in cells])))

    def lowest(self, passes: _Passes) -> _Passes:
        """The lowest pass between each two basins, lowest first. Of two as high, that with the lower foot wins."""
        near_m, far_m = self.heights_m[passes.cell], self.heights_m[passes.cell + self.offsets[passes.step]]
        crest_m = np.maximum(near_m, far_m)
        near, far = self._sides(passes)
        pair = np.minimum(near, far).astype(np.int64) * self.count + np.maximum(near, far)
        kept = np.flatnonzero(~np.isnan(crest_m) & (near != far))
        if kept.size:
            kept = kept[np.argsort(pair[kept], kind="stable")]
            starts = np.flatnonzero(np.diff(pair[kept], prepend=-1))
            least_m = np.repeat(np.minimum.reduceat(crest_m[kept], starts), np.diff(starts, append=kept.size))
            kept = kept[crest_m[kept] == least_m]
            kept = kept[np.lexsort((passes.step[kept] >> 2, np.minimum(near_m[kept], far_m[kept]), crest_m[kept]))]
            kept = kept[np.sort(np.unique(pair[kept], return_index=True)[1])]
        return _Passes(passes.cell[kept], passes.step[kept])

    def ways_out(self, passes: _Passes) -> _Passes:
        """Those of the sorted `passes` that join all basins to the outside, each seen from the basin that it drains."""
        near, far = self._sides(passes)
        ranks = sparse.csr_matrix((np.arange(1.0, near.size + 1), (near, far)), shape=(self.count, self.count))
        tree = minimum_spanning_tree(ranks)
        drains_to = breadth_first_order(tree, _OUTSIDE, directed=False)[1]
        used = tree.data.astype(np.int64) - 1
        cell, step, forward = passes.cell[used], passes.step[used], drains_to[near[used]] == far[used]
        return _Passes(np.where(forward, cell, cell + self.offsets[step]), np.where(forward, step, opposite(step)))

    def _sides(self, passes: _Passes) -> tuple[Array, Array]:
        beyond = self.number[passes.cell + self.offsets[passes.step]]
        return self.number[passes.cell], np.where(passes.step == NOWHERE, _OUTSIDE, beyond)


def _reverse_paths(direction: Array, offsets: Array, ways_out: _Passes) -> Array:
    cells, steps = ways_out
    ends = []
    while cells.size:
        downhill = direction[cells]
        direction[cells] = steps
        moving = downhill != NOWHERE
        ends.append(cells[~moving])
        cells, steps = cells[moving] + offsets[downhill[moving]], opposite(downhill[moving])
    return np.concatenate(ends)
