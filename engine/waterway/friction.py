"""Head lost in pipes that flow full. Every function takes numbers or arrays, and broadcasts."""

from __future__ import annotations

import numpy as np

from ..units import GRAVITY_MS2, Array

VISCOSITY_M2S = 1.14e-6  # water at 15 C
_NEWTON_STEPS = 3
_LOWEST_TURBULENT_REYNOLDS = 500.0


def speed_ms(flow_m3s: Array | float, bore_m: Array | float) -> Array:
    return np.asarray(flow_m3s) / (np.pi / 4 * np.square(bore_m))


def velocity_head_m(flow_m3s: Array | float, bore_m: Array | float) -> Array:
    """What a fitting with a loss coefficient of one loses."""
    return speed_ms(flow_m3s, bore_m) ** 2 / (2 * GRAVITY_MS2)


def friction_factor(reynolds: Array | float, relative_roughness: Array | float) -> Array:
    """Darcy's factor by Colebrook's equation, or the laminar 64/Re where that is larger (Re under about 1,000)."""
    turbulent = np.maximum(reynolds, _LOWEST_TURBULENT_REYNOLDS)
    rough, viscous = np.asarray(relative_roughness) / 3.7, 2.51 / turbulent
    inverse_root = -1.8 * np.log10(rough**1.11 + 6.9 / turbulent)  # Haaland's approximation
    for _ in range(_NEWTON_STEPS):
        inner = rough + viscous * inverse_root
        inverse_root = inverse_root - (inverse_root + 2 * np.log10(inner)) / (1 + 2 / np.log(10) * viscous / inner)
    return np.maximum(inverse_root**-2, 64 / np.maximum(reynolds, 1e-9))


def friction_gradient(flow_m3s: Array | float, bore_m: Array | float, roughness_m: Array | float) -> Array:
    """Metres of head lost per metre of pipe (Darcy-Weisbach)."""
    reynolds = speed_ms(flow_m3s, bore_m) * bore_m / VISCOSITY_M2S
    return friction_factor(reynolds, np.divide(roughness_m, bore_m)) / bore_m * velocity_head_m(flow_m3s, bore_m)
