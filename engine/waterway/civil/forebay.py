"""The forebay: the tank from which the penstock draws."""

from __future__ import annotations

import numpy as np

from ...settings.model import Settings
from ...units import GRAVITY_MS2


def submergence_m(flow_m3s: float, bore_m: float, settings: Settings) -> float:
    """Depth from the water level to the pipe's axis at which no vortex draws air. Also takes arrays."""
    speed_ms = flow_m3s / (np.pi / 4 * bore_m**2)
    vortex_m = settings.number("submergence_coefficient") * speed_ms * np.sqrt(bore_m)
    entry_m = settings.number("submergence_velocity_heads") * speed_ms**2 / (2 * GRAVITY_MS2)
    small_pipe_m = np.minimum(settings.number("submergence_bores") * bore_m, settings.number("submergence_small_pipe_m"))
    return np.maximum(np.maximum(vortex_m, entry_m), small_pipe_m) + bore_m / 2
