"""A user's vector data, in the one form that every reader gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Feature:
    """`geometry` is a shapely shape, or None. `label` names the feature in messages, as in "feature 12"."""

    label: str
    geometry: Any
    attributes: Mapping[str, Any]


@dataclass(frozen=True)
class FeatureSet:
    """A layer as given. Coordinates are always east, north; `crs_wkt` is empty where the layer has no CRS."""

    name: str
    crs_wkt: str
    features: tuple[Feature, ...]


@dataclass(frozen=True)
class Place:
    """A point as given. `crs_wkt` is empty where the user named no CRS."""

    name: str
    crs_wkt: str
    x: float
    y: float
