"""The DEM bent to agree with surveyed levels, so that head, pressures and quantities all rest on the survey."""

from __future__ import annotations

from dataclasses import astuple, replace

import numpy as np
from scipy.spatial import cKDTree

from ..errors import HeadraceError
from ..geometry import chainage_m, resample
from ..parts import SiteWarning
from ..settings.model import Settings
from ..terrain.grid import Terrain
from ..units import Array
from .layout import Layout, SurveyedLevels

# The correction is whole this close to the waterway, and fades out over as far again.
_CORRIDOR_M = 60.0
_CELLS_ALONG_PENSTOCK = 6
_MOST_CELLS = 4_000_000
_ROUNDS = 4
_NAMES = ("intake", "forebay", "powerhouse")


def surveyed(terrain: Terrain, layout: Layout, settings: Settings) -> tuple[Terrain, Layout]:
    """The ground corrected along the waterway, and the layout with its levels in the DEM's datum."""
    levels = _checked(layout)
    given = ~np.isnan(levels)
    if not given.any():
        return terrain, layout
    places = np.array([layout.intake_xy, layout.forebay_xy, layout.powerhouse_xy])[given]
    datum_m = float(np.mean(terrain.height_at(places) - levels[given]))
    message = "Head rests on the surveyed levels. The ground between them is the DEM's, raised or lowered to fit."
    if abs(datum_m) > settings.number("survey_datum_gap_m"):
        levels += datum_m
        message += f" The survey has a datum of its own: {datum_m:+.2f} m was added to each level."

    line_xy = layout.line_xy
    at_m = np.array([0.0, layout.headrace_m, chainage_m(line_xy)[-1]])[given]
    corrected = _refined(terrain, layout.penstock_m / _CELLS_ALONG_PENSTOCK)
    cells, cell_at_m, weights = _corridor(corrected, np.vstack([line_xy, layout.tailrace_xy[1:]]))
    # The turbine stands a little above the ground, on the powerhouse floor.
    floor_m = settings.number("powerhouse_step_m") + settings.number("powerhouse_turbine_m")
    targets_m = (levels - [0.0, 0.0, floor_m])[given]
    for _ in range(_ROUNDS):
        corrected.heights_m.flat[cells] += weights * np.interp(cell_at_m, at_m, targets_m - corrected.height_at(places))
    return corrected, replace(
        layout,
        levels=SurveyedLevels(*(None if np.isnan(level) else float(level) for level in levels)),
        warnings=(*layout.warnings, SiteWarning("survey", message, layout.intake_xy)),
    )


def _checked(layout: Layout) -> Array:
    """The three levels, NaN where not given. Without a headrace the forebay is the intake."""
    levels = np.array(astuple(layout.levels), dtype=float)
    if layout.headrace_xy is None:
        levels[:2] = levels[1] if np.isnan(levels[0]) else levels[0], np.nan
    given = np.flatnonzero(~np.isnan(levels))
    if given.size and (given.size < 2 or given[-1] != 2):
        raise HeadraceError(
            "Surveyed levels give a head only in pairs. Give the powerhouse's level, and that of the intake or the "
            "forebay from the same survey, or clear them all."
        )
    for upper, lower in zip(given, given[1:]):
        if levels[lower] >= levels[upper]:
            raise HeadraceError(
                f"The surveyed {_NAMES[lower]} level ({levels[lower]:g} m) is not below the {_NAMES[upper]}'s "
                f"({levels[upper]:g} m). Check that they have not been swapped."
            )
    return levels


def _refined(terrain: Terrain, widest_cell_m: float) -> Terrain:
    """A copy with cells fine enough to hold a different correction at each end of the penstock."""
    rows, columns = terrain.heights_m.shape
    parts = int(np.clip(np.ceil(terrain.cell_m / widest_cell_m), 1, max(np.sqrt(_MOST_CELLS / rows / columns), 1)))
    finer = replace(
        terrain, heights_m=np.empty((rows * parts, columns * parts)), cell_m=terrain.cell_m / parts, patched=None
    )
    finer.heights_m.flat[:] = terrain.height_at(finer.centre_of(np.arange(finer.heights_m.size)))
    return finer


def _corridor(terrain: Terrain, line_xy: Array) -> tuple[Array, Array, Array]:
    """The cells near the line, the chainage beside each, and its share of the correction."""
    whole_m = max(_CORRIDOR_M, 1.5 * terrain.cell_m)
    stations = resample(line_xy, terrain.cell_m / 4)
    centres = terrain.centre_of(np.arange(terrain.heights_m.size))
    distance_m, nearest = cKDTree(stations).query(centres, distance_upper_bound=2 * whole_m)
    cells = np.flatnonzero(np.isfinite(distance_m))
    return cells, chainage_m(stations)[nearest[cells]], np.minimum(2 - distance_m[cells] / whole_m, 1.0)
