"""The design flood, from annual peaks or from the mean flow."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtri

from ..settings.model import Settings
from ..units import Array

DESIGN_RETURN_YEARS = 100


def ungauged_flood_m3s(mean_m3s: Array, area_km2: Array, settings: Settings) -> Array:
    """The 100-year flood as a multiple of bankfull flow, itself a multiple of the mean (NRECA 1983 workshop).

    The multiple grows as the catchment shrinks. Dry country has large floods and a small mean, hence the floor.
    """
    exponent = settings.number("flood_area_exponent")
    multiple = settings.number("bankfull_to_mean_flow") * settings.number("flood_to_bankfull_flow")
    flashiness = (np.maximum(area_km2, 1e-9) / settings.number("flood_reference_area_km2")) ** (exponent - 1.0)
    return np.maximum(multiple * flashiness * mean_m3s, settings.number("least_flood_m3s") * area_km2**exponent)


def return_periods_years(count: int) -> Array:
    """Weibull's plotting positions (n + 1) / rank, for annual peaks from the largest down."""
    return (count + 1) / np.arange(1, count + 1)


def gumbel_flood(peaks: Array, return_years: Array | float) -> Array:
    """Gumbel's distribution fitted to annual peaks by moments (Chow's frequency factor)."""
    reduced = -np.log(-np.log(1.0 - 1.0 / np.asarray(return_years)))
    return np.mean(peaks) + math.sqrt(6.0) / math.pi * (reduced - np.euler_gamma) * np.std(peaks, ddof=1)


def lognormal_flood(peaks: Array, return_years: Array | float) -> Array:
    """The log-normal distribution with the mean and the variance of the annual peaks."""
    mean = np.mean(peaks)
    log_variance = math.log1p(np.var(peaks, ddof=1) / mean**2)
    deviate = ndtri(1.0 - 1.0 / np.asarray(return_years))
    return mean * np.exp(deviate * math.sqrt(log_variance) - log_variance / 2.0)


def fitted_flood(peaks: Array, return_years: Array | float) -> Array:
    """The larger of two fits that a few decades cannot tell apart. The design flood is at least the worst seen."""
    fitted = np.maximum(gumbel_flood(peaks, return_years), lognormal_flood(peaks, return_years))
    return np.maximum(fitted, np.where(np.asarray(return_years) >= DESIGN_RETURN_YEARS, np.max(peaks), 0.0))


def peak_over_daily_flow(area_km2: Array | float) -> Array:
    """A flood's crest over its day's mean: 1 + 2.66 A^-0.3 (Fuller 1914), fitted from 3 km2 up and held below."""
    return 1.0 + 2.66 * np.maximum(area_km2, 3.0) ** -0.3


def transferred_flood_m3s(
    daily_flood_m3s: Array | float, gauge_area_km2: float, area_km2: Array | float, settings: Settings
) -> Array:
    """The crest at a site, from a flood in daily means at a gauge."""
    crest_m3s = daily_flood_m3s * peak_over_daily_flow(gauge_area_km2)
    return crest_m3s * (np.asarray(area_km2) / gauge_area_km2) ** settings.number("flood_area_exponent")
