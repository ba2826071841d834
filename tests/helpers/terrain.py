"""The sample valley, a log and a raster reader, for the terrain algorithms."""

from functools import cache

from osgeo import gdal
from qgis.core import QgsProcessingFeedback

from headrace.engine.terrain.grid import Terrain
from headrace.engine.terrain.sample_valley import sample_valley

from .ground import crs_wkt


@cache
def valley():
    return sample_valley(1, crs_wkt())


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes, self.warnings = [], []

    def pushInfo(self, text):  # noqa: N802
        self.notes.append(text)

    def pushWarning(self, text):  # noqa: N802
        self.warnings.append(text)


def read_grid(path):
    raster = gdal.Open(str(path))
    west_m, cell_m, _, north_m, _, _ = raster.GetGeoTransform()
    return Terrain(raster.ReadAsArray(), west_m, north_m, cell_m, raster.GetProjection())
