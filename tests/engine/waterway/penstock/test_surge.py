import numpy as np
import pytest

from headrace.engine.waterway.penstock import surge
from headrace.engine.waterway.pipes import pipe_column

KGF_CM2 = 98_100.0


def test_inversin_example_5_8():
    pvc_ms = surge.wave_speed_ms(0.3, 0.014, 2.8e9)
    assert pvc_ms == pytest.approx(343.7, rel=1e-3)
    assert surge.wave_speed_ms(0.3, 0.003, 210e9) == pytest.approx(1004, rel=1e-3)
    assert surge.closure_surge_m(pvc_ms, 1.2, 100, 29, 0.0) == pytest.approx(42.04, rel=1e-3)


def test_inversin_example_5_12(settings):
    suction_pa = surge.safe_suction_pa(0.3, 0.003, 2.1e6 * KGF_CM2, 10)
    assert suction_pa == pytest.approx(0.42 * KGF_CM2)
    assert surge.vent_bore_m(0.119, suction_pa, settings) == pytest.approx(0.0289, rel=0.01)


def test_a_very_slow_closure_only_decelerates_the_column():
    assert surge.closure_surge_m(1000.0, 2.0, 100, 200, 60) == pytest.approx(100 * 2 / (9.81 * 60), rel=0.002)


def test_surge_grows_without_jumps_from_slow_to_sudden():
    length_m = np.linspace(10, 3000, 3000)
    rise_m = surge.closure_surge_m(300.0, 2.0, length_m, 50, 10)
    assert np.diff(rise_m).min() >= 0 and np.diff(rise_m).max() < 0.5
    np.testing.assert_allclose(rise_m[length_m >= 750], 300 * 2 / 9.81)


def test_each_turbine_has_its_own_case(settings):
    row = np.flatnonzero(pipe_column(settings, "name") == "Steel 219 x 4")
    sudden_m = 1420 / np.sqrt(1 + 2.1 * 211 / (206 * 4)) * 0.05 / (np.pi / 4 * 0.211**2) / 9.81

    def rise_m(turbine, jets=1):
        return surge.surge_m(row, 0.05, 40.0, 100.0, turbine, jets, settings)[0]

    assert rise_m("pelton") == rise_m("unheard of") == pytest.approx(sudden_m)
    assert rise_m("Turgo", 2) == pytest.approx(sudden_m / 2)
    assert rise_m("crossflow") == pytest.approx(0.2 * 40)
    assert rise_m("crossflow") < rise_m("pump_as_turbine") < sudden_m


def test_a_soft_pipe_above_a_stiff_one_takes_up_to_twice_its_own_surge():
    np.testing.assert_allclose(surge.passed_up_m(np.array(30.0), np.array([10, 30, 90, 1e9])), [30, 30, 45, 60])
