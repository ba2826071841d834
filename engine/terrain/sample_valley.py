"""An invented hill valley with a village and a gauge, for trying Headrace without data.

The ground is a steady state of the stream-power law (Whipple and Tucker 1999): channels steepen as their catchments
shrink, up to the slope that a hillside can hold.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from scipy import ndimage, signal

from ..geometry import as_xy
from ..progress import SILENT, Progress
from ..units import SECONDS_PER_YEAR, XY, Array
from .conditioning import cut_levels
from .drainage import Drainage, route_flow
from .grid import Terrain
from .outline import contours_at

# The place is arbitrary: the hills of Nepal, in UTM zone 45N.
EPSG = 32645
RUNOFF_MM = 1000.0
LOW_FLOW_RATIO = 0.15
CONTOUR_INTERVAL_M = 20.0

_WEST_M, _NORTH_M, _WIDTH_M, _CELLS = 420_000.0, 3_035_000.0, 5000.0, 400
_OUTLET_LEVEL_M = 1100.0
_CHANNEL_SLOPE_AT_1_KM2, _CONCAVITY, _HILLSIDE_SLOPE, _BENCH_SLOPE = 0.15, 0.36, 0.62, 0.11
# Cells across the grid, rounds of erosion and roughness (m): trunks form first, then tributaries, then gullies.
_STAGES = ((50, 6, 25.0), (100, 6, 16.0), (200, 6, 9.0), (_CELLS, 4, 4.0))
_LEAST_BED_SLOPE = 0.01
_HOUSES, _HOUSE_SPACING_M, _STEEPEST_PLOT, _STREAM_SETBACK_M = 60, 16.0, 0.25, 45.0
_FIRST_DAY, _LAST_DAY = date(2011, 1, 1), date(2025, 12, 31)


@dataclass(frozen=True, eq=False)
class SampleValley:
    """`flow_m3s` is the daily flow at `gauge_xy`, on the main stream below the village."""

    terrain: Terrain
    houses_xy: Array
    gauge_xy: XY
    gauge_area_km2: float
    days: tuple[date, ...]
    flow_m3s: Array

    def contours(self) -> list[tuple[float, Array]]:
        """Each contour's height and vertices."""
        heights_m = self.terrain.heights_m
        steps = range(int(heights_m.min() // CONTOUR_INTERVAL_M) + 1, int(heights_m.max() // CONTOUR_INTERVAL_M) + 1)
        levels_m = [step * CONTOUR_INTERVAL_M for step in steps]
        return [(level_m, line) for level_m in levels_m for line in contours_at(self.terrain, level_m)]


@dataclass(frozen=True)
class _Plan:
    """The valley's broad shape. Positions are shares of the grid's width, east and north of its south-west corner."""

    bend: float
    phase: float
    village_side: float

    def axis(self, north: Array | float) -> Array:
        return 0.5 + self.bend * np.sin(7.0 * np.asarray(north) + self.phase)

    @property
    def village(self) -> XY:
        return float(self.axis(0.24) + 0.075 * self.village_side), 0.24


def sample_valley(seed: int = 1, crs_wkt: str = "", progress: Progress = SILENT) -> SampleValley:
    """The same seed always gives the same valley."""
    generator = np.random.default_rng(seed)
    plan = _Plan(generator.uniform(0.04, 0.07), generator.uniform(0, 2 * np.pi), generator.choice([-1.0, 1.0]))
    terrain = _terrain(_eroded_heights(plan, generator, progress), crs_wkt)
    drainage = route_flow(terrain)
    gauge = _gauge_cell(drainage, plan)
    area_km2 = round(float(drainage.area_km2[gauge]), 2)
    days = tuple(_FIRST_DAY + timedelta(day) for day in range((_LAST_DAY - _FIRST_DAY).days + 1))
    flow_m3s = _relative_flows(days, generator) * RUNOFF_MM * area_km2 * 1000 / SECONDS_PER_YEAR
    gauge_xy = as_xy(terrain.centre_of(gauge))
    return SampleValley(terrain, _houses(drainage, plan, generator), gauge_xy, area_km2, days, flow_m3s)


def _terrain(heights_m: Array, crs_wkt: str = "") -> Terrain:
    return Terrain(heights_m.astype(np.float32), _WEST_M, _NORTH_M, _WIDTH_M / len(heights_m), crs_wkt)


def _positions(cells: int) -> list[Array]:
    shares = (np.arange(cells) + 0.5) / cells
    return list(np.meshgrid(shares, shares[::-1]))


def _resized(values: Array, cells: int) -> Array:
    return ndimage.zoom(values, cells / len(values), order=1, mode="nearest", grid_mode=True)


def _noise(generator: np.random.Generator, cells: int, width_cells: float) -> Array:
    values = ndimage.gaussian_filter(generator.standard_normal((cells, cells)), width_cells)
    return values / values.std()


def _eroded_heights(plan: _Plan, generator: np.random.Generator, progress: Progress) -> Array:
    east, north = _positions(_STAGES[0][0])
    inner_m = _OUTLET_LEVEL_M + 450 * north + 1200 * np.abs(east - plan.axis(north))
    heights_m = np.minimum(inner_m, _outer_slopes_m(len(east), steepness=1.0))
    hardness = np.exp(0.12 * _noise(generator, 100, 3.0))
    for cells, rounds, roughness_m in progress.each(_STAGES):
        heights_m, rock = _resized(heights_m, cells), _resized(hardness, cells)
        for _ in range(rounds):
            drainage = route_flow(_terrain(heights_m + roughness_m * _noise(generator, cells, 0.8)))
            heights_m = (heights_m + _steady_heights(drainage, plan, rock, heights_m)) / 2
            heights_m = np.minimum(heights_m, _outer_slopes_m(cells, steepness=3.0))
        heights_m = _warped(heights_m, generator)
    # Smoothing leaves humps in the streams' beds, which are cut away.
    drainage = route_flow(_terrain(ndimage.gaussian_filter(heights_m, 1.1, mode="nearest")))
    return cut_levels(drainage, _LEAST_BED_SLOPE).round(2)


def _outer_slopes_m(cells: int, steepness: float) -> Array:
    """Ground that falls to the west, north and east edges, so that the valley's whole catchment lies on the grid."""
    east, north = _positions(cells)
    from_edge = np.minimum(np.minimum(east, 1 - east), 1 - north)
    return _OUTLET_LEVEL_M + 150 + 450 * north + 1800 * steepness * from_edge


def _warped(heights_m: Array, generator: np.random.Generator) -> Array:
    """Bend the valleys, which erosion on a grid leaves running in eight directions."""
    cells = len(heights_m)
    shifts = np.array([0.7 * _noise(generator, cells, 3.0) + 1.2 * _noise(generator, cells, 9.0) for _ in "xy"])
    inner = np.minimum(np.minimum(np.arange(cells), np.arange(cells)[::-1]) / 10, 1.0)
    return ndimage.map_coordinates(
        heights_m, np.indices(heights_m.shape) + shifts * np.outer(inner, inner), order=1, mode="nearest"
    )


def _steady_heights(drainage: Drainage, plan: _Plan, rock: Array, before_m: Array) -> Array:
    """Heights at which every cell has the slope that suits its catchment, built up from the outlets."""
    east, north = _positions(len(rock))
    # A band of hard rock above the village makes the rapids that a scheme will use; the village has a soft bench.
    band = 1 + 0.9 * np.exp(-(((north - plan.village[1] - 0.08) / 0.045) ** 2))
    bench = np.exp(-((np.hypot(east - plan.village[0], 0.8 * (north - plan.village[1] + 0.02)) / 0.075) ** 4))
    steepest = (rock * _HILLSIDE_SLOPE * (1 - bench) + _BENCH_SLOPE * bench).ravel()
    slope = np.minimum(_CHANNEL_SLOPE_AT_1_KM2 * (rock * band).ravel() * drainage.area_km2**-_CONCAVITY, steepest)
    heights_m = before_m.flatten()
    outlets = drainage.tiers[0][0]
    heights_m[outlets[drainage.area_km2[outlets].argmax()]] = _OUTLET_LEVEL_M
    for cells, _ in drainage.tiers[1:]:
        heights_m[cells] = heights_m[drainage.receiver[cells]] + slope[cells] * drainage.step_m(cells)
    return heights_m.reshape(rock.shape)


def _gauge_cell(drainage: Drainage, plan: _Plan) -> int:
    row = round((1 - plan.village[1] / 2) * _CELLS)
    return row * _CELLS + int(drainage.area_km2.reshape(_CELLS, _CELLS)[row].argmax())


def _houses(drainage: Drainage, plan: _Plan, generator: np.random.Generator) -> Array:
    """A close-built core, two hamlets and a few farms, all on gentle ground and back from the streams."""
    terrain = drainage.terrain
    middle = np.array([_WEST_M, _NORTH_M - _WIDTH_M]) + _WIDTH_M * np.array(plan.village)
    from_stream_m = ndimage.distance_transform_edt(drainage.area_km2.reshape(_CELLS, _CELLS) < 0.15) * terrain.cell_m
    plots = middle + generator.uniform(-450, 450, (20_000, 2))
    slope = np.linalg.norm(terrain.gradient_at(plots), axis=1)
    plots = plots[(slope < _STEEPEST_PLOT) & (from_stream_m.flat[terrain.cell_at(plots)] > _STREAM_SETBACK_M)]
    core = plots[np.linalg.norm(plots - middle, axis=1).argmin()]
    from_core_m = np.linalg.norm(plots - core, axis=1)
    hamlets = generator.choice(plots[np.argsort(np.abs(from_core_m - 220))[:500]], 2)
    appeal = 0.0015 + np.exp(-((from_core_m / 70) ** 2))
    for hamlet in hamlets:
        appeal += np.exp(-((np.linalg.norm(plots - hamlet, axis=1) / 40) ** 2))
    houses = []
    for _ in range(_HOUSES):
        houses.append(generator.choice(plots, p=appeal / appeal.sum()))
        appeal[np.linalg.norm(plots - houses[-1], axis=1) < _HOUSE_SPACING_M] = 0.0
    return np.round(houses, 1)


def _relative_flows(days: tuple[date, ...], generator: np.random.Generator) -> Array:
    """Daily flow over mean flow: monsoon storms through a quick and a slow store, on top of steady springs."""
    # The first year only fills the stores.
    day_of_year = np.concatenate([np.arange(1, 366), [day.timetuple().tm_yday for day in days]])
    wetness = np.exp(2.0 * (np.cos(2 * np.pi * (day_of_year - 205) / 365.25) - 1))
    year_factor = generator.lognormal(0.0, 0.15, day_of_year.size // 365 + 1)[np.arange(day_of_year.size) // 365]
    rain = (generator.random(wetness.size) < 0.08 + 0.7 * wetness) * generator.gamma(0.7, year_factor * (0.3 + wetness))
    flow = sum(
        share * signal.lfilter([1 / lag_days], [1, 1 / lag_days - 1], rain)[365:]
        for share, lag_days in ((0.3, 1.6), (0.4, 14.0), (0.3, 80.0))
    )
    low, mean = np.quantile(flow, 0.05), np.mean(flow)
    springs = (LOW_FLOW_RATIO * mean - low) / (1 - LOW_FLOW_RATIO)
    return (flow + springs) / (mean + springs)
