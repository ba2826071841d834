import numpy as np
import pytest
from pytest import approx

from headrace.engine.waterway import channel


def test_inversin_example_5_1_section_for_a_speed():
    depth, bed = channel.best_section_for_speed(0.15, 0.6, 1.0)
    assert (depth, bed, channel.top_width_m(depth, bed, 1.0)) == approx((0.3698, 0.3063, 1.046), rel=1e-3)
    assert channel.friction_slope(0.15, depth, bed, 1.0, 0.022) == approx(0.001654, rel=1e-3)


def test_inversin_example_5_2_section_for_a_slope():
    section = *channel.best_section_for_slope(0.15, 0.001, 1.0, 0.022), 1.0
    area = channel.flow_area_m2(*section)
    assert (0.15 / area, area / channel.wetted_perimeter_m(*section)) == approx((0.4968, 0.2032), rel=1e-3)


def test_nreca_canal_of_a_fifth_of_a_square_metre():
    depth = 0.1**0.5
    assert channel.capacity_m3s(depth, 2 * depth, 0.0, 0.001, 0.015) == approx(0.123287, rel=1e-4)
    assert channel.flow_area_m2(*channel.best_section_for_slope(0.3, 0.001, 0.0, 0.015), 0.0) == approx(
        0.389656, rel=1e-4
    )


def test_hamm_hospital_canal():
    # Hamm 1967, section X: 1.42 m at the exact bed width of 0.431 m, with his R = 0.31 W rounded from 0.3107 W.
    assert 804.67 * channel.friction_slope(0.05097, 0.431 / 2, 0.431, 1.0, 0.03) == approx(1.42, rel=0.01)


def test_normal_depth_carries_the_flow_in_any_channel():
    random = np.random.default_rng(1)
    flow, bed, slope = (10 ** random.uniform(*span, 5000) for span in ((-4, 3), (-2, 2), (-4, 0)))
    side = random.choice([0.0, 0.5, 2.0, 10.0], 5000)
    depth = channel.normal_depth_m(flow, bed, side, slope, 0.03)
    area = depth * (bed + side * depth)
    assert area ** (5 / 3) / (bed + 2 * depth * np.hypot(1, side)) ** (2 / 3) * slope**0.5 / 0.03 == approx(
        flow, rel=1e-9
    )


@pytest.mark.parametrize("side", [0.0, 0.5, 1.5])
def test_no_other_bed_width_needs_less_area_than_the_best_section(side):
    beds = np.linspace(0.02, 2, 500)
    areas = channel.flow_area_m2(channel.normal_depth_m(0.1, beds, side, 0.002, 0.02), beds, side)
    assert channel.best_section_for_slope(0.1, 0.002, side, 0.02)[1] == approx(beds[areas.argmin()], abs=0.004)


def test_critical_speed_of_a_rectangle_and_a_triangle():
    assert channel.critical_speed_ms(0.4, 1.0, 0.0) == approx((9.81 * 0.4) ** 0.5)
    assert channel.critical_speed_ms(0.4, 0.0, 1.0) == approx((9.81 * 0.2) ** 0.5)


def test_freeboard_has_a_floor():
    assert channel.freeboard_m(np.array([0.3, 0.9]), 1 / 3, 0.15) == approx([0.15, 0.3])


def test_crest_against_hamm_table_1():
    assert channel.crest_length_m(0.84937, 0.3048, 1.84) == approx(2.7432, rel=1e-4)
    assert channel.crest_head_m(0.2002, 1.8288, 1.84) == approx(0.1524, rel=1e-4)
