"""Steady flow in open trapezoidal channels and over crests. Every function takes numbers or arrays.

`side_slope` is horizontal per unit vertical: 0 is a rectangle. `slope` is fall over length along the bed.
"""

from __future__ import annotations

from typing import Union

import numpy as np

from ..units import GRAVITY_MS2, Array

Values = Union[float, Array]

# Newton's method on logarithms, where Manning's equation is almost straight, is exact to rounding by then.
_NEWTON_STEPS = 6


def flow_area_m2(depth_m: Values, bed_width_m: Values, side_slope: Values) -> Array:
    return np.multiply(depth_m, bed_width_m + side_slope * depth_m)


def wetted_perimeter_m(depth_m: Values, bed_width_m: Values, side_slope: Values) -> Array:
    return bed_width_m + 2 * depth_m * np.hypot(1.0, side_slope)


def top_width_m(depth_m: Values, bed_width_m: Values, side_slope: Values) -> Array:
    return np.add(bed_width_m, 2 * side_slope * depth_m)


def capacity_m3s(depth_m: Values, bed_width_m: Values, side_slope: Values, slope: Values, manning_n: Values) -> Array:
    """Uniform flow by Manning: Q = A r^(2/3) S^(1/2) / n (Inversin 1986, Eq. 2.14)."""
    area_m2 = flow_area_m2(depth_m, bed_width_m, side_slope)
    radius_m = area_m2 / wetted_perimeter_m(depth_m, bed_width_m, side_slope)
    return area_m2 * radius_m ** (2 / 3) * np.sqrt(slope) / manning_n


def friction_slope(
    flow_m3s: Values, depth_m: Values, bed_width_m: Values, side_slope: Values, manning_n: Values
) -> Array:
    """The slope on which this section carries this flow."""
    return (flow_m3s / capacity_m3s(depth_m, bed_width_m, side_slope, 1.0, manning_n)) ** 2


def normal_depth_m(
    flow_m3s: Values, bed_width_m: Values, side_slope: Values, slope: Values, manning_n: Values
) -> Array:
    """The depth of uniform flow in a given channel. Flow and slope must be above zero."""
    depth_m = best_section_for_slope(flow_m3s, slope, side_slope, manning_n)[0]
    for _ in range(_NEWTON_STEPS):
        area_power = top_width_m(depth_m, bed_width_m, side_slope) / (bed_width_m + side_slope * depth_m)
        perimeter_power = 1 - bed_width_m / wetted_perimeter_m(depth_m, bed_width_m, side_slope)
        shortfall = flow_m3s / capacity_m3s(depth_m, bed_width_m, side_slope, slope, manning_n)
        depth_m = depth_m * shortfall ** (3 / (5 * area_power - 2 * perimeter_power))
    return depth_m


def best_width_ratio(side_slope: Values) -> Array:
    """Bed width over depth of the section with the least wetted perimeter (Inversin 1986, Table 5.4)."""
    return 2 * (np.hypot(1.0, side_slope) - side_slope)


def best_section_for_speed(flow_m3s: Values, speed_ms: Values, side_slope: Values) -> tuple[Array, Array]:
    """Depth and bed width of the most efficient section that runs at this speed (Inversin 1986, Eqs. 5.1-5.3)."""
    ratio = best_width_ratio(side_slope)
    depth_m = np.sqrt(flow_m3s / speed_ms / (ratio + side_slope))
    return depth_m, ratio * depth_m


def best_section_for_slope(
    flow_m3s: Values, slope: Values, side_slope: Values, manning_n: Values
) -> tuple[Array, Array]:
    """Depth and bed width of the most efficient section on this slope: Inversin's Eq. 5.4 without its rounding."""
    ratio = best_width_ratio(side_slope)
    depth_m = (flow_m3s / capacity_m3s(1.0, ratio, side_slope, slope, manning_n)) ** (3 / 8)
    return depth_m, ratio * depth_m


def critical_speed_ms(depth_m: Values, bed_width_m: Values, side_slope: Values) -> Array:
    """The speed of a small wave, sqrt(g A / T). A canal should run below about 0.9 of it."""
    mean_depth_m = flow_area_m2(depth_m, bed_width_m, side_slope) / top_width_m(depth_m, bed_width_m, side_slope)
    return np.sqrt(GRAVITY_MS2 * mean_depth_m)


def freeboard_m(depth_m: Values, share: Values, least_m: Values) -> Array:
    """A share of the depth, with a floor. Inversin 1986 gives a third and 0.15 m in earth, and 0.10 m when lined."""
    return np.maximum(share * depth_m, least_m)


def crest_length_m(flow_m3s: Values, head_m: Values, coefficient: Values) -> Array:
    """The length of a free overflow, from Q = C L h^1.5 (Inversin 1986, Eq. 5.35; C is 1.4 to 2.3)."""
    return flow_m3s / (coefficient * np.power(head_m, 1.5))


def crest_head_m(flow_m3s: Values, length_m: Values, coefficient: Values) -> Array:
    """How far the water rises above a free overflow of this length."""
    return np.power(flow_m3s / (coefficient * length_m), 2 / 3)
