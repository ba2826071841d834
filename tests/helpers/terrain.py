"""Layers as files, outputs as rows, and a log, for the terrain algorithms."""

from functools import cache

from osgeo import gdal, ogr, osr
from qgis.core import QgsProcessingFeedback
from shapely import wkb

from headrace.engine.terrain.grid import Terrain
from headrace.engine.terrain.sample_valley import sample_valley

from .ground import EPSG, crs_wkt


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


def write_shapes(path, shapes, epsg=EPSG, **columns):
    """A GeoPackage of shapely shapes. Each keyword is a field, of numbers unless its first value is text."""
    package = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = package.CreateLayer(
        path.stem, osr.SpatialReference(crs_wkt(epsg)), ogr.CreateGeometryFromWkb(shapes[0].wkb).GetGeometryType()
    )
    for name, values in columns.items():
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString if isinstance(values[0], str) else ogr.OFTReal))
    layer.StartTransaction()
    for index, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        if shape is not None:
            feature.SetGeometry(ogr.CreateGeometryFromWkb(shape.wkb))
        for name, values in columns.items():
            feature.SetField(name, values[index])
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def read_rows(path):
    """Each feature's fields, and its geometry as `shape`."""
    source = ogr.Open(str(path))
    return [{**row.items(), "shape": wkb.loads(bytes(row.geometry().ExportToWkb()))} for row in source.GetLayer(0)]


def read_grid(path):
    raster = gdal.Open(str(path))
    west_m, cell_m, _, north_m, _, _ = raster.GetGeoTransform()
    return Terrain(raster.ReadAsArray(), west_m, north_m, cell_m, raster.GetProjection())
