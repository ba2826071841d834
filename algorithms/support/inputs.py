"""Parameter values read through QGIS."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
)
from shapely import wkb

from ...engine.errors import HeadraceError
from ...formats.features import Feature, FeatureSet, Place
from ...jobs.inputs import Inputs
from ...jobs.parameters import Kind, Parameter

if TYPE_CHECKING:
    from ...formats.geo import GeoWriter, RasterSource
    from .base import HeadraceAlgorithm

_READERS = {
    Kind.NUMBER: "parameterAsDouble",
    Kind.INTEGER: "parameterAsInt",
    Kind.FLAG: "parameterAsBoolean",
    Kind.TEXT: "parameterAsString",
    Kind.FIELD: "parameterAsString",
    Kind.FILE: "parameterAsFile",
    Kind.OUT_RASTER: "parameterAsOutputLayer",
    Kind.OUT_FILE: "parameterAsFileOutput",
    Kind.OUT_FOLDER: "parameterAsFileOutput",
}


class QgisInputs(Inputs):
    def __init__(self, algorithm: HeadraceAlgorithm, values: dict[str, Any], context: QgsProcessingContext) -> None:
        self.algorithm = algorithm
        self.values = values
        self.context = context
        # A temporary destination gets a new name each time that it is read.
        self._plain_values: dict[str, Any] = {}

    def given(self, parameter: Parameter) -> bool:
        value = self.values.get(parameter.name)
        return parameter.default is not None or not (value is None or value == NULL or value == "")

    def plain(self, parameter: Parameter) -> Any:
        if parameter.kind is Kind.CHOICE:
            return parameter.choices[self._read("parameterAsEnum", parameter)]
        if parameter.name not in self._plain_values:
            self._plain_values[parameter.name] = self._read(_READERS[parameter.kind], parameter)
        return self._plain_values[parameter.name]

    def point(self, parameter: Parameter) -> Place:
        point = self._read("parameterAsPoint", parameter)
        return Place(parameter.name, _wkt(self._read("parameterAsPointCrs", parameter)), point.x(), point.y())

    def features(self, parameter: Parameter) -> FeatureSet:
        source = self._read("parameterAsSource", parameter)
        if source is None:
            raise HeadraceError(f"{parameter.label} ({parameter.name}) could not be opened. Choose a vector layer.")
        names = source.fields().names()
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = tuple(
            Feature(
                f"feature {feature.id()}",
                _shapely(feature.geometry()),
                {name: None if value == NULL else value for name, value in zip(names, feature.attributes())},
            )
            for feature in source.getFeatures(QgsFeatureRequest(), unchecked)
        )
        return FeatureSet(source.sourceName(), _wkt(source.sourceCrs()), features)

    def raster(self, parameter: Parameter) -> RasterSource:
        from ...formats.gdal_io import GdalRaster

        layer = self._read("parameterAsRasterLayer", parameter)
        if layer is None:
            raise HeadraceError(f"{parameter.label} ({parameter.name}) could not be opened. Choose a raster file.")
        return GdalRaster(layer.source(), layer.name(), _wkt(layer.crs()))

    @property
    def writer(self) -> GeoWriter:
        from ...formats.gdal_io import GdalWriter

        return GdalWriter()

    def _read(self, method: str, parameter: Parameter) -> Any:
        return getattr(self.algorithm, method)(self.values, parameter.name, self.context)


def _wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else ""


def _shapely(geometry: QgsGeometry) -> Any:
    if geometry.isEmpty():
        return None
    straight = geometry.constGet().segmentize()
    straight.dropMValue()
    return wkb.loads(bytes(straight.asWkb()))
