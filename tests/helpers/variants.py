"""One DEM and one layer of houses, saved again in the ways that users have them. GDAL does the converting."""

import numpy as np
from osgeo import gdal, ogr, osr

FOOT_M = 0.3048
ODD_NAME = "गाउँ río 1"


def read_heights(path):
    raster = gdal.Open(str(path))
    heights = raster.ReadAsArray().astype(np.float32)
    heights[heights == raster.GetRasterBand(1).GetNoDataValue()] = np.nan
    return heights, raster.GetGeoTransform(), raster.GetProjection()


def wkt_of(definition):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(definition)
    return crs.ExportToWkt()


def write_raster(path, values, geotransform=None, crs="", data_type=gdal.GDT_Float32, **band_properties):
    """`band_properties` are named after GDAL's setters: NoDataValue, Scale, Offset, UnitType."""
    raster = gdal.GetDriverByName("GTiff").Create(str(path), values.shape[1], values.shape[0], 1, data_type)
    if geotransform:
        raster.SetGeoTransform(geotransform)
    if crs:
        raster.SetProjection(wkt_of(crs))
    for name, value in band_properties.items():
        getattr(raster.GetRasterBand(1), f"Set{name}")(value)
    raster.GetRasterBand(1).WriteArray(values)
    raster.FlushCache()
    return path


def warped(crs, **options):
    def save(clean, path):
        target = crs(clean) if callable(crs) else crs
        gdal.Warp(
            str(path), str(clean), dstSRS=target, resampleAlg="cubic", dstNodata=-9999, errorThreshold=0, **options
        )
        return path

    return save


def _local_laea(clean):
    lon, lat = np.mean(gdal.Info(str(clean), format="json")["wgs84Extent"]["coordinates"][0][:4], axis=0)
    return f"+proj=laea +lat_0={lat + 1:.1f} +lon_0={lon + 1:.1f} +datum=WGS84 +units=m"


def _next_zone(clean):
    return f"EPSG:{int(gdal.Open(str(clean)).GetSpatialRef().GetAuthorityCode(None)) + 1}"


def _feet_across(clean, path):
    heights, grid, wkt = read_heights(clean)
    in_feet = osr.SpatialReference(wkt).ExportToProj4().replace("+units=m", "+units=ft")
    return write_raster(path, heights, [value / FOOT_M for value in grid], in_feet, UnitType="m")


def _feet_up(clean, path):
    heights, grid, wkt = read_heights(clean)
    return write_raster(path, heights / FOOT_M, grid, wkt, UnitType="ft")


def _non_square(clean, path):
    cell = gdal.Open(str(clean)).GetGeoTransform()[1]
    return warped(None, xRes=cell, yRes=cell / 2)(clean, path)


def _south_up(clean, path):
    heights, (west, cell, _, north, _, _), wkt = read_heights(clean)
    return write_raster(path, heights[::-1], (west, cell, 0, north - cell * len(heights), 0, cell), wkt)


def _rotated(clean, path):
    heights, (west, cell, _, north, _, _), wkt = read_heights(clean)
    side, middle = int(1.5 * max(heights.shape)), (west + cell * heights.shape[1] / 2, north - cell * len(heights) / 2)
    cos, sin = cell * np.cos(np.radians(25)), cell * np.sin(np.radians(25))
    grid = (middle[0] - side / 2 * (cos + sin), cos, sin, middle[1] - side / 2 * (sin - cos), sin, -cos)
    write_raster(path, np.full((side, side), -9999.0), grid, wkt, NoDataValue=-9999)
    gdal.Warp(gdal.Open(str(path), gdal.GA_Update), str(clean), resampleAlg="cubic")
    return path


def _scaled(clean, path):
    heights, grid, wkt = read_heights(clean)
    stored = np.nan_to_num(np.round((heights.astype(float) - 500) * 1000), nan=-1e8)
    return write_raster(path, stored, grid, wkt, gdal.GDT_Int32, Scale=0.001, Offset=500, NoDataValue=-1e8)


def framed_with(value):
    def save(clean, path):
        heights, (west, cell, _, north, _, _), wkt = read_heights(clean)
        framed = np.pad(np.where(np.isnan(heights), value, heights), 7, constant_values=value)
        return write_raster(path, framed, (west - 7 * cell, cell, 0, north + 7 * cell, 0, -cell), wkt)

    return save


def _tiles(clean, path):
    rows, columns = read_heights(clean)[0].shape
    tiles = []
    for left, width in ((0, columns // 2), (columns // 2, columns - columns // 2)):
        for top, height in ((0, rows // 3), (rows // 3, rows - rows // 3)):
            tiles.append(str(path.with_name(f"tile_{left}_{top}.tif")))
            gdal.Translate(tiles[-1], str(clean), srcWin=[left, top, width, height])
    gdal.BuildVRT(str(path.with_suffix(".vrt")), tiles)
    return path.with_suffix(".vrt")


def _odd_path(clean, path):
    (path.parent / ODD_NAME).mkdir(exist_ok=True)
    gdal.Translate(str(path.parent / ODD_NAME / f"{ODD_NAME}.tif"), str(clean))
    return path.parent / ODD_NAME / f"{ODD_NAME}.tif"


# These hold the very heights of the clean DEM.
LOSSLESS_DEMS = {
    "feet across": _feet_across,
    "feet up": _feet_up,
    "south up": _south_up,
    "scale and offset": _scaled,
    "NaN nodata": framed_with(np.nan),
    "undeclared -9999": framed_with(-9999.0),
    "undeclared -3.4e38": framed_with(-3.4e38),
    "undeclared 0": framed_with(0.0),
    "VRT of tiles": _tiles,
    "odd path": _odd_path,
}
# These were resampled, and so describe slightly different ground.
RESAMPLED_DEMS = {
    "degrees": warped("EPSG:4326"),
    "Web Mercator": warped("EPSG:3857"),
    "custom CRS": warped(_local_laea),
    "next UTM zone": warped(_next_zone),
    "non-square cells": _non_square,
    "rotated cells": _rotated,
}


def read_points(path):
    source = ogr.Open(str(path))
    layer = source.GetLayer(0)
    xy = [feature.GetGeometryRef().Centroid().GetPoint_2D() for feature in layer]
    return np.array(xy), layer.GetSpatialRef().ExportToWkt()


def write_features(path, geometries, crs, fields=None, layer_name="houses", geometry_type=ogr.wkbUnknown):
    """`geometries` are WKT or None; `fields` maps a name to a value for each. Adds a layer to a file that exists."""
    source = ogr.Open(str(path), 1) if path.exists() else ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = source.CreateLayer(layer_name, osr.SpatialReference(wkt_of(crs)) if crs else None, geometry_type)
    for name, values in (fields or {}).items():
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString if str in map(type, values) else ogr.OFTReal))
    layer.StartTransaction()
    for position, geometry in enumerate(geometries):
        feature = ogr.Feature(layer.GetLayerDefn())
        for name, values in (fields or {}).items():
            feature.SetField(name, values[position])
        feature.SetGeometry(ogr.CreateGeometryFromWkt(geometry) if geometry else None)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def points(xy):
    return [f"POINT ({x} {y})" for x, y in xy]


def _drawn(shapes_of):
    def save(clean, path):
        xy, wkt = read_points(clean)
        return write_features(path.with_suffix(".gpkg"), shapes_of(xy.tolist()), wkt)

    return save


def _ring(x, y, corners):
    return "POLYGON ((" + ", ".join(f"{x + east} {y + north}" for east, north in (*corners, corners[0])) + "))"


def _converted(suffix, driver, crs):
    def save(clean, path):
        plain = _drawn(points)(clean, path.with_name(path.name + " plain"))
        gdal.VectorTranslate(str(path.with_suffix(suffix)), str(plain), format=driver, dstSRS=crs, geometryType="POINT")
        return path.with_suffix(suffix)

    return save


def _lon_lat(clean, path):
    return read_points(_converted(".gpkg", "GPKG", "EPSG:4326")(clean, path))[0].tolist()


def _plain_csv(clean, path):
    rows = "".join(f"{lat:.9f},{lon:.9f}\n" for lon, lat in _lon_lat(clean, path))
    path.with_suffix(".csv").write_text("latitude,longitude\n" + rows)
    return path.with_suffix(".csv")


def _sexagesimal(degrees, hemispheres):
    minutes, seconds = divmod(round(abs(degrees) * 3600, 5), 60)
    return f"{minutes // 60:.0f}° {minutes % 60:.0f}' {seconds:.5f}'' {hemispheres[degrees < 0]}".replace(".", ",")


def _untidy_csv(clean, path):
    rows = [f"{_sexagesimal(lat, 'NS')};{_sexagesimal(lon, 'EW')}" for lon, lat in _lon_lat(clean, path)]
    path.with_suffix(".csv").write_bytes(
        "\r\n".join(["Relevé des maisons", "", "LAT;Long", *rows, ";"]).encode("utf-16")
    )
    return path.with_suffix(".csv")


def _spreadsheet(clean, path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["Household survey"], [], ["Longitude", "Latitude"], *_lon_lat(clean, path)):
        book.active.append(row)
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


HOUSES = {
    "reversed": _drawn(lambda xy: points(xy[::-1])),
    "multipoints with Z and M": _drawn(lambda xy: [f"MULTIPOINT ZM (({x} {y} 900 7))" for x, y in xy]),
    "one multipoint": _drawn(lambda xy: ["MULTIPOINT (" + ", ".join(f"({x} {y})" for x, y in xy) + ")"]),
    "footprints": _drawn(lambda xy: [_ring(x, y, [(-2, -2), (2, -2), (2, 2), (-2, 2)]) for x, y in xy]),
    "invalid footprints": _drawn(lambda xy: [_ring(x, y, [(-2, -2), (2, 2), (2, -2), (-2, 2)]) for x, y in xy]),
    "empties and duplicates": _drawn(lambda xy: [None, "POINT EMPTY", *points(xy), *points(xy[:3])]),
    "shapefile in Web Mercator": _converted(".shp", "ESRI Shapefile", "EPSG:3857"),
    "GeoJSON": _converted(".geojson", "GeoJSON", "EPSG:4326"),
    "GPX": _converted(".gpx", "GPX", "EPSG:4326"),
    "KML": _converted(".kml", "KML", "EPSG:4326"),
    "CSV": _plain_csv,
    "UTF-16 CSV in degrees, minutes and seconds": _untidy_csv,
    "spreadsheet with a title": _spreadsheet,
}
