"""Water hammer, and collapse when the pipe drains. Every function broadcasts."""

from __future__ import annotations

import numpy as np

from ...settings.model import Row, Settings
from ...units import GRAVITY_MS2, Array
from ..friction import speed_ms
from ..pipes import pipe_column

_SOUND_IN_WATER_MS = 1420.0
_BULK_MODULUS_PA = 2.1e9
_AIR_DENSITY_KG_M3 = 1.2
_GREATEST_SUCTION_PA = 9e4


def wave_speed_ms(bore_m: Array | float, wall_m: Array | float, modulus_pa: Array | float) -> Array:
    """Inversin 1986, Eq. 5.19."""
    return _SOUND_IN_WATER_MS / np.sqrt(1 + _BULK_MODULUS_PA * bore_m / (modulus_pa * wall_m))


def closure_surge_m(
    wave_ms: Array, flow_ms: Array, length_m: Array | float, head_m: Array | float, closure_s: float
) -> Array:
    """Rise in head when the flow stops in `closure_s` (Inversin 1986, Eqs. 5.18 and 5.21).

    The full a*v/g holds until the closure takes two round trips of the wave. It then fades into the slow-closure
    value over two more, so that no small change of length halves the surge.
    """
    sudden_m = wave_ms * flow_ms / GRAVITY_MS2
    rigid = (length_m * flow_ms / (GRAVITY_MS2 * head_m * max(closure_s, 1e-3))) ** 2
    slow_m = head_m * (rigid / 2 + np.sqrt(rigid + rigid**2 / 4))
    round_trips = closure_s * wave_ms / (2 * length_m)
    return np.clip(slow_m, sudden_m * np.clip(2 - round_trips / 2, 0, 1), sudden_m)


def surge_m(
    pipes: Array,
    flow_m3s: Array | float,
    head_m: Array | float,
    length_m: Array | float,
    turbine: str,
    jets: int,
    settings: Settings,
) -> Array:
    """The surge to design for in a penstock made wholly of each of these catalogue rows."""
    bore_m, wall_m, modulus_pa = (pipe_column(settings, name)[pipes] for name in ("bore_m", "wall_m", "modulus_pa"))
    case = _surge_case(turbine, settings)
    wave_ms, flow_ms = wave_speed_ms(bore_m, wall_m, modulus_pa), speed_ms(flow_m3s, bore_m)
    rise_m = closure_surge_m(wave_ms, flow_ms, length_m, head_m, case["closure_s"])
    if str(case["jet_can_block"]).lower() == "yes":
        rise_m = np.maximum(rise_m, wave_ms * flow_ms / (GRAVITY_MS2 * max(jets, 1)))
    return np.maximum(rise_m, case["least_share_of_head"] * head_m)


def passed_up_m(own_m: Array, lowest_m: Array) -> Array:
    """The surge in a pipe above a stiffer or narrower one.

    The wave starts in the lowest pipe, and a junction passes on 2*Z/(Z + Z_lowest) of it. Each pipe's own surge is
    in proportion to its impedance Z.
    """
    return np.maximum(own_m, 2 * own_m * lowest_m / (own_m + lowest_m))


def safe_suction_pa(diameter_m: float, wall_m: float, modulus_pa: float, safety: float) -> float:
    """The suction that a pipe stands without collapsing (Inversin 1986, Eq. 5.32)."""
    return min(2 * modulus_pa * (wall_m / diameter_m) ** 3 / safety, _GREATEST_SUCTION_PA)


def vent_bore_m(flow_m3s: float, suction_pa: float, settings: Settings) -> float:
    """The vent that lets in air as fast as the water leaves (Inversin 1986, Eq. 5.33)."""
    air_ms = settings.number("penstock_vent_coefficient") * np.sqrt(2 * suction_pa / _AIR_DENSITY_KG_M3)
    return float(np.sqrt(4 * flow_m3s / (np.pi * air_ms)))


def _surge_case(turbine: str, settings: Settings) -> Row:
    """The row whose name is part of the turbine's. An unknown turbine gets the worst case, a blocked jet."""
    cases = settings.tables["surge_cases"]
    named = [name for name in cases if name.lower() in turbine.lower()]
    return cases[max(named, key=len, default="pelton")]
