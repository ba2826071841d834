"""The stream's channel, which a DEM is too coarse to show: its width and flood depth follow from its flood."""

from __future__ import annotations

import numpy as np

from ...settings.model import Settings
from ...units import Array
from ..channel import Values, normal_depth_m

# Keeps a dry stream's depth at about zero instead of undefined.
_LEAST_FLOOD_M3S = 1e-6


def stream_width_m(flood_m3s: Values, settings: Settings) -> Array:
    """Bed width by the regime form W = a sqrt(Q)."""
    return settings.number("stream_width_coefficient") * np.sqrt(np.maximum(flood_m3s, _LEAST_FLOOD_M3S))


def flood_depth_m(flood_m3s: Values, settings: Settings, slope: float | None = None) -> Array:
    """The design flood's height above low water, by Manning. Without `slope`, on that of a typical hill stream."""
    return normal_depth_m(
        np.maximum(flood_m3s, _LEAST_FLOOD_M3S),
        stream_width_m(flood_m3s, settings),
        settings.number("stream_bank_slope"),
        settings.number("stream_typical_slope") if slope is None else slope,
        settings.number("stream_manning_n"),
    )
