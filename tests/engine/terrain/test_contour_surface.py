from dataclasses import replace

import numpy as np
import pytest
from helpers.ground import at, terrain_from
from helpers.terrain import valley
from scipy import ndimage
from scipy.interpolate import griddata

from headrace.engine.errors import HeadraceError
from headrace.engine.terrain.contours.crossings import Contour
from headrace.engine.terrain.contours.surface import SpotHeight, surface_from_contours
from headrace.engine.terrain.drainage import route_flow
from headrace.engine.terrain.outline import contours_at
from headrace.engine.terrain.streams import stream_reaches


def traced(terrain, interval_m):
    levels_m = np.arange(0.0, 3000.0, interval_m)
    levels_m = levels_m[(levels_m > terrain.heights_m.min()) & (levels_m < terrain.heights_m.max())]
    return [Contour(level_m, xy, f"line {level_m:g}") for level_m in levels_m for xy in contours_at(terrain, level_m)]


def ring(level_m, radius_m, gap=0.0):
    angles = np.linspace(gap, 2 * np.pi, 150)
    return Contour(
        level_m, np.column_stack(at(radius_m * np.cos(angles), radius_m * np.sin(angles))), f"ring {radius_m}"
    )


def dome(gap=0.0):
    """Contours of 212 - r squared / 2000, whose summit is 12 m above the top one."""
    return [ring(level_m, round(np.sqrt(2000 * (212 - level_m)), 2), gap) for level_m in range(100, 201, 20)]


def centres(terrain):
    return terrain.centre_of(np.arange(terrain.heights_m.size))


def pits(heights_m):
    return int((ndimage.minimum_filter(heights_m, 3) == heights_m)[1:-1, 1:-1].sum())


@pytest.fixture(scope="module")
def hills():
    return valley().terrain.window((421_500, 3_030_500, 423_700, 3_032_700))


def test_a_plane_comes_back_without_terraces():
    plane = terrain_from(lambda x, y: 103 + 0.1 * x + 0.04 * y, 1000, 800)
    terrain = surface_from_contours(traced(plane, 20), 10).terrain
    assert np.nanmax(np.abs(terrain.heights_m.ravel() - plane.height_at(centres(terrain)))[1000:-1000]) < 0.5
    assert np.linalg.norm(terrain.gradient_at(centres(terrain)[3000:3060]), axis=1) == pytest.approx(0.1077, rel=0.02)


@pytest.mark.parametrize("gap", [0.0, 0.3])
def test_a_summit_is_rounded_even_where_contours_break_for_their_labels(gap):
    surface = surface_from_contours(dome(gap), 10)
    assert surface.terrain.height_at(at(0, 0)) == pytest.approx(212, abs=1.5)
    assert surface.interval_m == 20
    assert not surface.warnings
    assert np.isnan(surface.terrain.heights_m[0, 0])


def test_a_hollow_that_the_contours_show_is_kept():
    crater = [replace(contour, level_m=300 - contour.level_m) for contour in dome()]
    assert surface_from_contours(crater, 10).terrain.height_at(at(0, 0)) == pytest.approx(88, abs=1.5)


def test_hills_beat_triangulation_and_drain(hills):
    contours = traced(hills, 40)
    surface = surface_from_contours(contours, 12.5)
    xy, truth_m = centres(surface.terrain), hills.height_at(centres(surface.terrain))
    points = np.vstack([contour.xy for contour in contours])
    triangles_m = griddata(points, np.concatenate([[c.level_m] * len(c.xy) for c in contours]), xy)
    assert np.nanstd(surface.terrain.heights_m.ravel() - truth_m) < 0.7 * np.nanstd(triangles_m - truth_m)
    assert surface.misfit_m < 0.01 * 40
    assert pits(surface.terrain.heights_m) == 0
    shares = np.histogram(surface.terrain.heights_m % 40, 8)[0]
    assert shares.max() < 1.25 * shares.min()
    assert not surface.warnings
    np.testing.assert_array_equal(
        surface_from_contours(contours[::-1], 12.5).terrain.heights_m, surface.terrain.heights_m
    )


def test_streams_in_either_direction_improve_their_beds(hills):
    lines = [reach.xy for reach in stream_reaches(route_flow(hills), 0.1)]
    bed = np.vstack(lines)

    def error_m(streams):
        terrain = surface_from_contours(traced(hills, 50), 12.5, streams=streams).terrain
        return np.sqrt(np.nanmean((terrain.height_at(bed) - hills.height_at(bed)) ** 2))

    assert error_m(lines) < 0.8 * error_m([])
    assert error_m([line[::-1] for line in lines]) == pytest.approx(error_m(lines), rel=0.02)


def test_spot_heights_are_met_or_pointed_out():
    spots = [SpotHeight(218, at(0, 0)), SpotHeight(1218, at(50, 0), "typo"), SpotHeight(5, at(9000, 0))]
    surface = surface_from_contours(dome(), 10, spots=spots)
    assert surface.terrain.height_at(at(0, 0)) == pytest.approx(218, abs=0.1)
    assert np.nanmax(surface.terrain.heights_m) < 219
    assert "1218 m (typo)" in surface.warnings[0].message
    assert "1 of the 3" in surface.warnings[1].message


@pytest.mark.parametrize(("index", "wrong_m"), [(2, 160), (2, 120), (2, 1400), (3, 106), (5, 2000), (0, 1000)])
def test_a_slip_is_pointed_out_and_left_out(index, wrong_m):
    contours = dome()
    contours[index] = replace(contours[index], level_m=wrong_m, label="the slip")
    surface = surface_from_contours(contours, 10)
    (warning,) = surface.warnings
    assert f"{wrong_m} m (the slip)" in warning.message
    assert surface.terrain.height_at(at(300, 0)) == pytest.approx(167, abs=2)


def test_a_slip_is_found_among_real_shapes(hills):
    contours = traced(hills, 20)
    for index in np.argsort([len(contour.xy) for contour in contours])[[-1, -10, -25]]:
        slipped = [
            replace(c, level_m=c.level_m + 20, label="slip") if i == index else c for i, c in enumerate(contours)
        ]
        assert ["(slip)" in warning.message for warning in surface_from_contours(slipped, 25).warnings] == [True]


def test_a_missing_sheet_is_left_empty(hills):
    sheets = [
        hills.window((421_500, 3_030_500, 423_700, 3_031_600)),
        hills.window((421_500, 3_031_590, 422_600, 3_032_700)),
    ]
    terrain = surface_from_contours([contour for sheet in sheets for contour in traced(sheet, 20)], 12.5).terrain
    assert np.isnan(terrain.height_at((423_000, 3_032_000)))
    assert all(np.isfinite(terrain.height_at(centres(sheet))).mean() > 0.97 for sheet in sheets)


def test_extra_contours_on_low_ground_are_no_slips(hills):
    extra = [c for c in traced(hills, 20) if c.level_m % 40 and c.level_m < np.median(hills.heights_m)]
    assert not surface_from_contours(traced(hills, 40) + extra, 25).warnings


@pytest.mark.parametrize(
    ("contours", "cell_m", "message"),
    [
        (dome(), 0.01, "limit is 25 million. Give a cell size of 0.2 m"),
        (dome(), 500, "smaller cell size"),
        ([ring(100, 300), ring(100, 200)], 10, "two different heights"),
        ([Contour(1, np.array([at(0, 0), at(9, 9), at(20, 20)]))], None, "straight line"),
    ],
)
def test_impossible_requests_are_refused(contours, cell_m, message):
    with pytest.raises(HeadraceError, match=message):
        surface_from_contours(contours, cell_m)
