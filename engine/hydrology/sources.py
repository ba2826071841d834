"""What is known about the water of a district, before it is applied to any one stream."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..parts import SiteWarning
from ..units import Array
from ..wording import significant
from .duration import lognormal_shape


@dataclass(frozen=True)
class FlowPoint:
    """A flow at a cell of the stream: one that was measured there, or one that another user takes there."""

    cell: int
    flow_m3s: float


@dataclass(frozen=True)
class Donor:
    """What a gauge tells beyond its duration curve. `daily_flood_m3s` is the design flood in daily means."""

    area_km2: float | None
    daily_flood_m3s: float | None
    years: int
    driest_month: str


@dataclass(frozen=True, eq=False)
class FlowSource:
    """Yearly runoff, and the duration curve as flow over mean flow.

    `runoff_mm` is one number or a value for each cell (NaN where unknown); None where only `dry_flow` is known.
    """

    runoff_mm: float | Array | None
    shape: Array
    mean_method: str
    low_method: str
    donor: Donor | None = None
    dry_flow: FlowPoint | None = None
    warnings: tuple[SiteWarning, ...] = ()


def runoff_source(runoff_mm: float | Array | None, low_flow_ratio: float) -> FlowSource:
    """Mean flow from a depth of runoff, and a log-normal duration curve through the low flow."""
    share = f"{100 * low_flow_ratio:.3g}%"
    if runoff_mm is None:
        mean_method = f"Mean flow inferred from the low flow, taken as {share} of it"
    elif np.ndim(runoff_mm):
        mean_method = "Mean flow from the runoff raster, averaged over the catchment"
    else:
        mean_method = f"Mean flow from {runoff_mm:g} mm of runoff a year"
    return FlowSource(
        runoff_mm,
        lognormal_shape(low_flow_ratio),
        f"{mean_method}, with a log-normal duration curve",
        f"low flow assumed to be {share} of the mean",
    )


def with_dry_flow(source: FlowSource, dry_flow: FlowPoint, area_km2: float | None = None) -> FlowSource:
    """`source` with its low flow overridden by a measurement."""
    where = "" if area_km2 is None else f" where the stream drains {significant(area_km2)} km²"
    low_method = (
        f"low flow from {1000 * dry_flow.flow_m3s:g} l/s measured in the dry season{where}, scaled by catchment"
    )
    return replace(source, dry_flow=dry_flow, low_method=low_method)
