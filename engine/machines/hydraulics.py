"""Handbook formulas for turbines. Heads are net."""

from __future__ import annotations

import math
from typing import Any

from ..units import GRAVITY_MS2

# A number, or an array of them.
Values = Any

# Metric horsepower per kW, as Inversin rounds it.
_HP_PER_KW = 1.4
# 60 sqrt(2 g) / pi: rev/min of a 1 m runner whose rim moves as fast as a jet under 1 m of head.
RIM_SPEED_RPM = 84.6


def water_power_kw(head_m: Values, flow_m3s: Values) -> Values:
    return GRAVITY_MS2 * flow_m3s * head_m


def specific_speed(speed_rpm: Values, shaft_kw: Values, head_m: Values) -> Values:
    """In metric horsepower (Inversin 1986, Eq. 6.1). Divide by 1.18 for the value in kW."""
    return speed_rpm * (_HP_PER_KW * shaft_kw) ** 0.5 / head_m**1.25


def jet_diameter_m(flow_m3s: Values, head_m: Values) -> Values:
    """Of one round jet that carries this flow (Inversin 1986, Eq. 6.3)."""
    return (4 * flow_m3s / (math.pi * (2 * GRAVITY_MS2 * head_m) ** 0.5)) ** 0.5


def crossflow_width_m(flow_m3s: Values, head_m: Values, runner_m: Values) -> Values:
    """Nozzle width for a jet a tenth as thick as the runner's diameter (Inversin 1986, Eq. 6.8)."""
    return 2.3 * flow_m3s / (runner_m * head_m**0.5)


def suction_head_m(altitude_m: float) -> float:
    """Air pressure less vapour pressure at 20 C, as a head of water (Inversin 1986, Eqs. 6.18-6.20)."""
    return 10.3 - 0.0011 * altitude_m - 0.24


def power_at_head(head_ratio: float) -> float:
    """Power of a given turbine under another head, over its rated power (Inversin 1986, Eq. 6.12)."""
    return head_ratio**1.5


def off_speed_efficiency(speed_ratio: Values) -> Values:
    """Power away from the best speed over that at it: a parabola to runaway at twice it (Inversin 1986, ch. VIII)."""
    return speed_ratio * (2 - speed_ratio)
