import math

import numpy as np
import pytest
from helpers.ground import at, terrain_from
from helpers.terrain import valley
from scipy import ndimage
from shapely.geometry import Point

from headrace.engine.errors import HeadraceError
from headrace.engine.terrain import streams
from headrace.engine.terrain.catchments import catchment_at, snap_to_stream
from headrace.engine.terrain.drainage import route_flow
from headrace.engine.terrain.grid import Terrain
from headrace.engine.terrain.streams import stream_reaches


@pytest.fixture(scope="module")
def drainage():
    return route_flow(valley().terrain)


def rough_drainage(seed):
    generator = np.random.default_rng(seed)
    heights_m = ndimage.gaussian_filter(generator.normal(0, 30, (50, 60)), 1.5).round()
    heights_m[generator.random(heights_m.shape) < 0.002] = np.nan
    return route_flow(Terrain(heights_m, 0.0, 0.0, 10.0))


@pytest.mark.parametrize("seed", range(12))
def test_reaches_join_up_downstream_with_strahler_orders(seed):
    drainage = rough_drainage(seed)
    reaches = stream_reaches(drainage, 0.001)
    cells = np.concatenate([reach.cells for reach in reaches])
    flowing = (drainage.area_km2 >= 0.001) & (drainage.receiver != np.arange(3000))
    assert len(set(cells)) == len(cells)
    assert set(np.flatnonzero(flowing)) <= set(cells)
    for reach in reaches:
        assert (drainage.receiver[reach.cells[:-1]] == reach.cells[1:]).all()
        assert (drainage.terrain.cell_at(reach.xy[: len(reach.cells)]) == reach.cells).all()
        assert reach.drop_m >= 0
        assert reach.length_m > 0
        above = sorted(other.order for other in reaches if other.flows_into == reach.number)
        assert reach.order == (above[-1] + (above[-1] == above[-2]) if above else 1)
        if reach.flows_into:
            below = reaches[reach.flows_into - 1]
            assert (reach.xy[-1] == below.xy[0]).all()
            assert below.area_km2 > reach.area_km2


def test_a_straight_valley_has_its_closed_form_figures():
    drainage = route_flow(terrain_from(lambda x, y: 0.5 * np.abs(x - 505) + 0.05 * y, 1010, 2000))
    (reach,) = stream_reaches(drainage, 0.1)
    assert reach.gradient == pytest.approx(0.05, rel=1e-3)
    catchment = catchment_at(drainage, snap_to_stream(drainage, at(560, 1005), 150))
    assert catchment.outlet_xy == at(505, 1005)
    assert catchment.area_km2 == pytest.approx(1.01)
    assert catchment.mean_slope == pytest.approx(math.hypot(0.5, 0.05), rel=0.02)
    assert catchment.relief_m == pytest.approx(0.5 * 500 + 0.05 * 990)
    assert catchment.longest_path_m == pytest.approx(500 + 990)
    assert catchment.truncated


def test_no_stream_and_too_many(drainage, monkeypatch):
    assert stream_reaches(drainage, 100.0) == []
    monkeypatch.setattr(streams, "MAX_REACHES", 100)
    with pytest.raises(HeadraceError, match="limit is 100"):
        stream_reaches(drainage, 0.001)


@pytest.mark.parametrize("seed", range(12))
def test_outlines_are_valid_and_hold_their_cells(seed):
    drainage = rough_drainage(seed)
    for cell in np.argsort(drainage.area_km2)[[-1, -20, -200, -2000]]:
        catchment = catchment_at(drainage, cell)
        assert catchment.outline.is_valid
        assert catchment.outline.area == pytest.approx(catchment.area_km2 * 1e6, rel=0.02, abs=300)
        assert catchment.outline.distance(Point(catchment.outlet_xy)) < 10


def test_a_click_on_a_tributary_stays_on_it(drainage):
    reaches = stream_reaches(drainage, 0.2)
    joining = [
        r for r in reaches if r.flows_into and len(r.cells) > 8 and reaches[r.flows_into - 1].area_km2 > 5 * r.area_km2
    ]
    assert len(joining) >= 4
    for reach in joining:
        assert snap_to_stream(drainage, tuple(reach.xy[-5] + 4), 150) in reach.cells


def test_a_click_60_m_off_finds_the_river(drainage):
    river = np.flatnonzero(drainage.area_km2 > 6)
    lesser = drainage.terrain.centre_of(np.flatnonzero((drainage.area_km2 > 0.1) & (drainage.area_km2 < 6)))
    clicks = [xy + offset for xy in drainage.terrain.centre_of(river[::5]) for offset in ([60, 0], [-60, 0])]
    clicks = [xy for xy in clicks if np.linalg.norm(lesser - xy, axis=1).min() > 60]
    assert len(clicks) > 30
    assert all(drainage.area_km2[snap_to_stream(drainage, tuple(xy), 150)] > 5 for xy in clicks)


def test_no_snapping_keeps_the_clicked_cell(drainage):
    xy = (422_001.0, 3_032_003.0)
    assert snap_to_stream(drainage, xy, 0) == drainage.terrain.cell_at(xy)
