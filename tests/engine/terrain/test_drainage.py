import heapq
from dataclasses import replace

import numpy as np
import pytest
from helpers.ground import at, terrain_from
from helpers.terrain import valley
from scipy import ndimage

from headrace.engine.errors import HeadraceError
from headrace.engine.terrain import flats
from headrace.engine.terrain.conditioning import filled_levels
from headrace.engine.terrain.drainage import route_flow
from headrace.engine.terrain.grid import Terrain


def awkward_terrain(seed):
    """Small and rough, often in whole metres, often with holes, sometimes one cell wide."""
    generator = np.random.default_rng(seed)
    shape = generator.integers(1, 35, 2)
    heights_m = ndimage.gaussian_filter(generator.normal(0, 8, shape), generator.choice([0, 1, 3]))
    heights_m = heights_m.round() if seed % 2 else heights_m
    heights_m[generator.random(shape) < generator.choice([0, 0, 0.03, 0.4])] = np.nan
    return Terrain(heights_m.astype(np.float32), 0.0, 0.0, 10.0)


def priority_flood(heights_m):
    """The level to which each cell must fill before it drains (Barnes, Lehman and Mulla 2014)."""
    padded = np.pad(heights_m.astype(float), 1, constant_values=np.nan)
    done = np.isnan(padded)
    rim = ndimage.binary_dilation(done, np.ones((3, 3))) & ~done
    queue = sorted((padded[cell], cell) for cell in zip(*np.nonzero(rim)))
    done |= rim
    while queue:
        level_m, (row, column) = heapq.heappop(queue)
        for cell in ((row + i, column + j) for i in (-1, 0, 1) for j in (-1, 0, 1)):
            if not done[cell]:
                done[cell], padded[cell] = True, max(padded[cell], level_m)
                heapq.heappush(queue, (padded[cell], cell))
    return padded[1:-1, 1:-1]


@pytest.mark.parametrize("seed", range(80))
def test_every_cell_drains_to_the_edge_over_the_lowest_pass(seed):
    terrain = awkward_terrain(seed)
    drainage = route_flow(terrain)
    weights = np.random.default_rng(seed).random(terrain.heights_m.size)
    expected = np.zeros(weights.size)
    for start in np.flatnonzero(np.isfinite(terrain.heights_m)):
        path = [start]
        while drainage.receiver[path[-1]] != path[-1]:
            path.append(drainage.receiver[path[-1]])
            assert len(path) <= weights.size
        expected[path] += weights[start]
        assert drainage.on_rim[path[-1]]
        assert np.abs(np.diff(terrain.centre_of(np.array(path)), axis=0)).max(initial=0) <= 10
    assert drainage.accumulate(weights) == pytest.approx(expected)
    assert (drainage.area_km2[drainage.receiver] >= drainage.area_km2).all()
    assert not drainage.truncated[np.isnan(terrain.heights_m).ravel()].any()
    np.testing.assert_array_equal(filled_levels(drainage, 0.0), priority_flood(terrain.heights_m))


def test_mirrored_ground_gives_mirrored_flow():
    heights_m = np.random.default_rng(1).normal(0, 3, (60, 70)) + np.arange(70) * 0.2
    area, mirrored = (
        route_flow(Terrain(z, 0, 0, 10)).area_km2.reshape(60, 70) for z in (heights_m, heights_m[:, ::-1])
    )
    assert mirrored[:, ::-1] == pytest.approx(area)


def test_the_edge_gathers_no_false_stream():
    drainage = route_flow(terrain_from(lambda x, y: 0.1 * x + 0.1 * y, 1000, 1000))
    assert drainage.area_km2.max() == pytest.approx(100 * 1e-4)


@pytest.mark.parametrize("sill_m", [0.0, 2.0])
def test_a_stream_keeps_to_the_middle_of_a_winding_flat(sill_m):
    def middle(y):
        return 1000 + 300 * np.sin(y / 300)

    def height(x, y):
        return np.maximum(np.abs(x - middle(y)) - 120, 0) + (y > 1950) + (y < 30) * (sill_m - (y < 10) * 9)

    terrain = terrain_from(height)
    area_km2 = route_flow(terrain).area_km2.reshape(200, 200)
    rows = np.arange(40, 170)
    x_m = (area_km2[rows].argmax(axis=1) + 0.5) * 10
    assert np.abs(x_m - middle(2000 - (rows + 0.5) * 10)).max() < 45


def test_a_dammed_stream_stays_on_its_valley_floor():
    terrain = terrain_from(lambda x, y: 0.3 * np.abs(x - 1005) + 0.02 * y + 15 * (np.abs(y - 300) < 20))
    assert (route_flow(terrain).area_km2.reshape(200, 200)[20:].argmax(axis=1) == 100).all()


def test_burning_steers_the_flow_and_leaves_the_heights():
    terrain = terrain_from(lambda x, y: 0.02 * np.abs(x - 1005) + 0.02 * y)
    before = terrain.heights_m.copy()
    line = np.array([at(1005, 1500), at(1305, 1000), at(1305, -50)])
    drainage = route_flow(terrain, burn=[line])
    assert (
        drainage.area_km2[terrain.cell_at(at(1305, 500))]
        > 1
        > route_flow(terrain).area_km2[terrain.cell_at(at(1305, 500))]
    )
    np.testing.assert_array_equal(drainage.terrain.heights_m, before)


def test_streams_end_at_the_sea():
    terrain = terrain_from(lambda x, y: np.maximum(y - 1000, 0) * (0.1 + 1e-4 * np.abs(x - 1005)))
    drainage = route_flow(terrain)
    assert not drainage.area_km2.reshape(200, 200)[100:].any()
    assert drainage.area_km2[drainage.tiers[0][0]].sum() == pytest.approx(2.0)


def test_a_wide_lake_passes_on_all_its_water():
    def height(x, y):
        return 50.0 + (np.hypot(x - 2000, y - 2000) > 1900) * np.where(np.abs(x - 2005) + y // 2000 * 99 < 20, -9, 9)

    terrain = terrain_from(height, 4000, 4000)
    drainage = route_flow(terrain)
    assert sum(cells.size for cells, _ in drainage.tiers) == 400 * 400
    spillway = np.flatnonzero(terrain.heights_m == 41)
    assert drainage.draining_to(spillway)[terrain.heights_m.ravel() == 50].all()


def test_a_vast_flat_is_refused(monkeypatch):
    monkeypatch.setattr(flats, "MAX_FLAT_CELLS", 1000)
    with pytest.raises(HeadraceError, match=r"level area .* at 7 m.*nodata"):
        route_flow(terrain_from(lambda x, y: 7.0))


@pytest.mark.parametrize(
    ("masked", "cut", "truncated"),
    [(False, "", False), (False, "edge", True), (False, "nodata", True), (True, "", False), (True, "nodata", True)],
)
def test_truncated_tells_a_cut_from_a_divide(masked, cut, truncated):
    terrain, gauge_xy = valley().terrain, valley().gauge_xy
    keep = np.ones((400, 400), bool)
    if masked:
        keep = route_flow(terrain).draining_to(terrain.cell_at([gauge_xy])).reshape(keep.shape)
    if cut == "nodata":
        rows, columns = np.indices(keep.shape)
        keep &= rows + 0.4 * columns > 190
    terrain = replace(terrain, heights_m=np.where(keep, terrain.heights_m, np.nan))
    if cut == "edge":
        terrain = terrain.window((*terrain.bounds[:3], terrain.north_m - 1200))
    assert route_flow(terrain).truncated[terrain.cell_at(gauge_xy)] == truncated


def test_truncated_agrees_with_the_uncut_ground():
    terrain, random = valley().terrain, np.random.default_rng(0)
    whole_km2, missing, flagged = route_flow(terrain).area_km2.reshape(400, 400), [], []
    for row, column in random.integers(20, 220, (12, 2)):
        window = np.s_[row : row + 160, column : column + 160]
        part = route_flow(replace(terrain, heights_m=terrain.heights_m[window].copy()))
        streams = part.area_km2 > 0.05
        missing += list(1 - part.area_km2[streams] / whole_km2[window].ravel()[streams])
        flagged += list(part.truncated[streams])
    missing, flagged = np.array(missing), np.array(flagged)
    assert flagged[missing > 0.02].mean() > 0.95
    assert flagged[np.abs(missing) < 0.001].mean() < 0.05
