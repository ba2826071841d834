"""Flow-duration curves. Each is an array of flows at the shares of time in `EXCEEDANCE`."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ..units import SECONDS_PER_YEAR, Array

EXCEEDANCE = np.arange(201) / 200
LOW_FLOW_EXCEEDANCE = 0.95
# One millimetre on one square kilometre is 1,000 m3.
M3S_PER_MM_KM2 = 1000.0 / SECONDS_PER_YEAR

# The ends of an assumed curve are the wettest and the driest day of a year.
_END_SHARE = 0.5 / 365
_POWER_RANGE = (1e-3, 30.0)


def flow_at(curve: Array, exceedance: float = LOW_FLOW_EXCEEDANCE) -> float:
    return float(np.interp(exceedance, EXCEEDANCE, curve))


def curve_of(flows: Array) -> Array:
    """The curve of readings taken at fixed intervals, all years pooled (Inversin 1986, ch. III)."""
    return np.quantile(flows, 1.0 - EXCEEDANCE)


def lognormal_shape(low_flow_ratio: float) -> Array:
    """Flow over mean flow for log-normal daily flows whose low flow is this share of the mean.

    The spread s solves ratio = exp(-z s - s^2 / 2), with z the normal deviate of 95%. For ratios from 0 to 1.
    """
    z = float(ndtri(LOW_FLOW_EXCEEDANCE))
    spread = math.sqrt(z * z - 2.0 * math.log(low_flow_ratio)) - z
    deviates = ndtri(np.clip(1.0 - EXCEEDANCE, _END_SHARE, 1.0 - _END_SHARE))
    return np.exp(spread * deviates - spread**2 / 2.0)


def with_low_flow_ratio(shape: Array, low_flow_ratio: float) -> Array:
    """`shape` raised to the power that gives it this low flow while its mean stays the same."""
    low = flow_at(shape)
    if math.isclose(low, low_flow_ratio, rel_tol=1e-6, abs_tol=1e-12):
        return shape
    if low > 0:
        relative = shape / low

        def mean_excess(power: float) -> float:
            return low_flow_ratio * _time_mean(relative**power) - 1.0

        if mean_excess(_POWER_RANGE[0]) < 0 < mean_excess(_POWER_RANGE[1]):
            return low_flow_ratio * relative ** brentq(mean_excess, *_POWER_RANGE)
    return lognormal_shape(low_flow_ratio)


def _time_mean(curve: Array) -> float:
    # The wettest day of a long record would weigh too much in a trapezoid, so the ends are left out.
    return float(np.mean(curve[1:-1]))
