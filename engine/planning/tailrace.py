"""The way from a powerhouse back to a stream."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString

from ..units import XY, Array
from .site import Site

# The outlet lies this far downstream of the powerhouse, so that the water leaves with the stream.
_DOWNSTREAM_M = 8.0
_SHORTEST_M = 3.0


def tailrace_from(site: Site, powerhouse_xy: XY) -> Array:
    """Straight to a stream that is close by; otherwise the way that water would run, until it meets one."""
    streams, settings = site.streams, site.settings
    distance_m, node = streams.nearest(powerhouse_xy)
    if distance_m <= beside_stream_m(site):
        outlet_xy, _ = streams.slide(streams.foot(powerhouse_xy, int(node)), int(node), _DOWNSTREAM_M)
        line_xy = np.array([powerhouse_xy, outlet_xy])
    else:
        # Water from a canal needs no stream: it is let out a little way down the slope.
        limit_m = _SHORTEST_M if site.supply is None else settings.number("max_tailrace_m")
        cells = flow_paths(site, np.array([powerhouse_xy]), limit_m)[0]
        path_xy = np.vstack([powerhouse_xy, site.drainage.terrain.centre_of(cells[1:])])
        line_xy = np.array(LineString(path_xy).simplify(site.drainage.terrain.cell_m / 2).coords)
    if np.linalg.norm(line_xy[-1] - line_xy[0]) >= _SHORTEST_M:
        return line_xy
    downhill = -np.nan_to_num(site.terrain.gradient_at(powerhouse_xy))
    heading = downhill / np.linalg.norm(downhill) if downhill.any() else np.array([1.0, 0.0])
    return np.array([powerhouse_xy, powerhouse_xy + _SHORTEST_M * heading])


def beside_stream_m(site: Site) -> float:
    """Within this distance of a stream's node, a powerhouse stands on its bank."""
    return site.settings.number("powerhouse_setback_m") + 0.75 * site.drainage.terrain.cell_m


def flow_paths(site: Site, starts_xy: Array, limit_m: float) -> Array:
    """The cells below each start, one row each; a row repeats its last cell once it reaches a stream or the limit."""
    drainage = site.drainage
    cells = [drainage.terrain.cell_at(starts_xy)]
    run_m = np.zeros(len(starts_xy))
    for _ in range(int(limit_m / drainage.terrain.cell_m) + 1):
        going = (drainage.area_km2[cells[-1]] < site.streams.min_area_km2) & (run_m < limit_m)
        run_m += going * drainage.step_m(cells[-1])
        cells.append(np.where(going, drainage.receiver[cells[-1]], cells[-1]))
    return np.column_stack(cells)
