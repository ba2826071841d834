"""Tables saved by other programs than ours."""

import pytest
from osgeo import ogr


def write_xlsx(path, rows, formats=None):
    openpyxl = pytest.importorskip("openpyxl")
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(list(row))
    for cell, code in (formats or {}).items():
        workbook.active[cell].number_format = code
    workbook.save(path)
    return path


def write_ods(path, headings, rows):
    source = ogr.GetDriverByName("ODS").CreateDataSource(str(path))
    layer = source.CreateLayer("Sheet1")
    for heading, value in zip(headings, rows[0]):
        kind = ogr.OFTReal if isinstance(value, float) else ogr.OFTString if isinstance(value, str) else ogr.OFTDate
        layer.CreateField(ogr.FieldDefn(heading, kind))
    for row in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        for column, value in enumerate(row):
            feature.SetField(column, value if isinstance(value, float) else str(value))
        layer.CreateFeature(feature)
    del layer, source
    return path
