import numpy as np
import pytest
from helpers.ground import terrain_from

from headrace.engine.terrain.voids import patch_voids


def saddle(width_m, cell_m):
    """A harmonic surface, which Laplace's equation must give back."""
    return terrain_from(lambda x, y: 900 + 0.1 * x + 5e-5 * (x * x - y * y), width_m, width_m, cell_m).heights_m


@pytest.mark.parametrize("seed", range(3))
def test_scattered_holes_are_filled_exactly(seed):
    truth = saddle(2000, 4.0)
    holes = np.pad(np.random.default_rng(seed).random((498, 498)) < 0.4, 1)
    heights_m = np.where(holes, np.nan, truth)
    assert np.array_equal(patch_voids(heights_m, 4.0), holes)
    np.testing.assert_allclose(heights_m, truth, atol=0.002)


def test_a_hole_too_large_to_solve_at_once_is_filled_closely():
    truth = saddle(1000, 2.0)
    heights_m = truth.copy()
    heights_m[41:450, 30:461] = np.nan
    patch_voids(heights_m, 2.0)
    np.testing.assert_allclose(heights_m, truth, atol=0.4)


def test_a_missing_tile_and_the_outside_stay_unknown():
    heights_m = saddle(10_000, 100.0)
    heights_m[20:80, 20:80] = heights_m[0, 5:9] = np.nan
    assert patch_voids(heights_m, 100.0) is None
    assert np.isnan(heights_m).sum() == 3604
