"""Heights changed so that they fall along every flow path. Only for ground that Headrace itself invents."""

from __future__ import annotations

import numpy as np

from ..units import Array
from .drainage import Drainage


def cut_levels(drainage: Drainage, least_slope: float) -> Array:
    """The ground with every hump along a flow path cut away."""
    levels_m = drainage.terrain.heights_m.astype(float).ravel()
    for cells, _ in reversed(drainage.tiers[1:]):
        receivers, most_m = drainage.receiver[cells], levels_m[cells] - least_slope * drainage.step_m(cells)
        humps = np.flatnonzero(levels_m[receivers] > most_m)
        np.minimum.at(levels_m, receivers[humps], most_m[humps])
    return levels_m.reshape(drainage.terrain.heights_m.shape)


def filled_levels(drainage: Drainage, least_slope: float) -> Array:
    """The ground with every hollow filled until it overflows."""
    levels_m = drainage.terrain.heights_m.astype(float).ravel()
    for cells, _ in drainage.tiers[1:]:
        least_m = levels_m[drainage.receiver[cells]] + least_slope * drainage.step_m(cells)
        levels_m[cells] = np.maximum(levels_m[cells], least_m)
    return levels_m.reshape(drainage.terrain.heights_m.shape)
