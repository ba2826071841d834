import numpy as np
import pytest
from helpers.terrain import valley
from scipy.spatial.distance import pdist

from headrace.engine.terrain.drainage import route_flow
from headrace.engine.terrain.sample_valley import sample_valley


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_the_valley_suits_a_village_scheme(seed):
    sample = sample_valley(seed)
    terrain, drainage = sample.terrain, route_flow(sample.terrain)
    assert np.array_equal(terrain.heights_m, valley().terrain.heights_m) == (seed == 1)
    assert not drainage.truncated[terrain.cell_at(sample.gauge_xy)]
    assert len(sample.houses_xy) == 60
    assert pdist(sample.houses_xy).min() > 15
    assert np.linalg.norm(terrain.gradient_at(sample.houses_xy), axis=1).max() < 0.26

    river = np.flatnonzero(drainage.area_km2 > 5)
    near = river[np.linalg.norm(terrain.centre_of(river) - sample.houses_xy.mean(axis=0), axis=1) < 800]
    low_flow_m3s = 0.15 * 5 * 1e6 / (365 * 86400)
    assert 0.6 * 9.81 * low_flow_m3s * np.ptp(terrain.heights_m.flat[near]) > 10


def test_the_record_has_the_stated_runoff_and_low_flow():
    flow_m3s = valley().flow_m3s
    assert flow_m3s.mean() * 365 * 86400 / valley().gauge_area_km2 / 1000 == pytest.approx(1000)
    assert np.quantile(flow_m3s, 0.05) / flow_m3s.mean() == pytest.approx(0.15)
    assert flow_m3s.min() > 0


def test_contours_lie_on_the_ground():
    contours = list(valley().contours())
    assert len(contours) > 10
    for level_m, xy in contours:
        assert valley().terrain.height_at(xy) == pytest.approx(level_m, abs=0.01)
