"""Vector layers written for a run, and read back from it."""

from osgeo import ogr, osr
from shapely import wkb

from .ground import EPSG, crs_wkt


def write_geopackage(path, shapes, epsg=EPSG, **columns):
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


def read_rows(path, name=None):
    """Each feature's fields, and its geometry as `shape`."""
    source = ogr.Open(str(path))
    layer = source.GetLayerByName(name) if name else source.GetLayer(0)
    return [{**row.items(), "shape": wkb.loads(bytes(row.GetGeometryRef().ExportToWkb()))} for row in layer]
