import numpy as np
import pytest

from headrace.engine.waterway.friction import friction_factor, friction_gradient, speed_ms, velocity_head_m

# Reynolds number, relative roughness, and fluids.friction.Colebrook of fluids 1.3.1.
FLUIDS = [
    (4000.0, 0.0001, 0.040008),
    (20000.0, 0.01, 0.040705),
    (50000.0, 0.0002, 0.021593),
    (200000.0, 1e-06, 0.015645),
    (300000.0, 0.001, 0.020603),
    (3000000.0, 0.0002, 0.014079),
    (10000000.0, 1e-05, 0.008996),
]


def roughness_for(manning_n):
    """Strickler's relation, for the books' examples that give Manning's n."""
    return (26 * manning_n) ** 6


def test_the_factor_matches_fluids():
    reynolds, roughness, expected = np.array(FLUIDS).T
    np.testing.assert_allclose(friction_factor(reynolds, roughness), expected, rtol=1e-4)


def test_a_trickle_follows_poiseuille_and_no_flow_loses_nothing():
    assert friction_gradient(1e-5, 0.05, 1e-5) == pytest.approx(128 * 1.14e-6 * 1e-5 / (np.pi * 9.81 * 0.05**4))
    assert friction_gradient(0.0, 0.05, 1e-5) == 0


@pytest.mark.parametrize(
    ("flow_ls", "losses_m"),
    [(2, [2.34, 0.77, 0.33, 0.15, 0.08]), (6, [17.25, 5.58, 2.39, 1.1, 0.6]), (12, [62.71, 19.99, 8.49, 3.89, 2.09])],
)
def test_maher_and_smith_table_11_1(flow_ls, losses_m):
    found_m = 100 * friction_gradient(flow_ls / 1000, np.array([50, 63, 75, 88, 100]) / 1000, 1e-5)
    np.testing.assert_allclose(found_m, losses_m, rtol=0.002, atol=0.006)


@pytest.mark.parametrize(
    ("flow_m3s", "bore_m", "length_m", "manning_n", "loss_m"),
    [
        pytest.param(0.06, 0.25, 500, 0.010, 3.012, id="5.4"),
        pytest.param(0.06, 0.30, 500, 0.010, 1.139, id="5.5"),
        pytest.param(0.2, 0.5, 150, 0.012, 0.3586, id="5.6 upper"),
        pytest.param(0.2, 0.4, 100, 0.012, 0.7858, id="5.6 lower"),
        pytest.param(0.0781, 0.25, 85, 0.012, 1.249, id="5.7"),
    ],
)
def test_inversins_manning_examples_agree_as_closely_as_the_two_laws_do(flow_m3s, bore_m, length_m, manning_n, loss_m):
    assert length_m * friction_gradient(flow_m3s, bore_m, roughness_for(manning_n)) == pytest.approx(loss_m, rel=0.13)


def test_inversin_examples_5_6_and_5_7_speeds_and_fittings():
    np.testing.assert_allclose(speed_ms(0.2, np.array([0.5, 0.4])), [1.019, 1.592], rtol=1e-3)
    np.testing.assert_allclose([0.8, 1.2] * velocity_head_m(0.2, np.array([0.5, 0.4])), [0.0423, 0.1549], rtol=2e-3)
    loss_m = 85 * friction_gradient(0.0781, 0.25, roughness_for(0.012)) + 1.2 * velocity_head_m(0.0781, 0.25)
    assert 35 - loss_m == pytest.approx(33.6, abs=0.1)


def test_hamms_hospital_pipe_in_old_steel():
    assert speed_ms(0.05097, 0.14592) == pytest.approx(3.048, rel=1e-3)
    assert 76.2 * friction_gradient(0.05097, 0.14592, roughness_for(0.0114)) == pytest.approx(7.636, rel=0.05)
