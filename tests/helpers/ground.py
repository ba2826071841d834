"""Terrains from formulas, in memory and as files."""

import numpy as np
from osgeo import gdal, osr

from headrace.engine.terrain.grid import Terrain

WEST_M, SOUTH_M, EPSG = 400_000.0, 3_100_000.0, 32645


def crs_wkt(epsg=EPSG):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    return crs.ExportToWkt()


def terrain_from(height_of, width_m=2000.0, height_m=2000.0, cell_m=10.0):
    """A grid whose heights are `height_of(x, y)`, with x and y in metres from its south-west corner."""
    x = (np.arange(round(width_m / cell_m)) + 0.5) * cell_m
    y = height_m - (np.arange(round(height_m / cell_m)) + 0.5) * cell_m
    x, y = np.meshgrid(x, y)
    heights_m = np.broadcast_to(height_of(x, y), x.shape).astype(np.float32)
    return Terrain(heights_m, WEST_M, SOUTH_M + height_m, cell_m, crs_wkt())


def at(x, y):
    """The place that is x, y metres from the south-west corner of such a grid."""
    return WEST_M + x, SOUTH_M + y


def point_parameter(xy, epsg=EPSG):
    return f"{xy[0]},{xy[1]} [EPSG:{epsg}]"


def write_dem(terrain, path):
    rows, columns = terrain.heights_m.shape
    raster = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, gdal.GDT_Float32)
    raster.SetGeoTransform(terrain.geotransform)
    raster.SetProjection(terrain.crs_wkt)
    raster.GetRasterBand(1).SetNoDataValue(float("nan"))
    raster.GetRasterBand(1).WriteArray(terrain.heights_m)
    raster.FlushCache()
    return path
