"""A plain message where a library that Headrace needs is missing or broken."""

from importlib import import_module

from qgis.core import QgsProcessingException

from .translation import tr

# Each library's package name, and the module whose import proves that it works.
REQUIRED = {
    "numpy": "numpy",
    "scipy": "scipy.ndimage",
    "shapely": "shapely.geometry",
    "pyproj": "pyproj",
    "matplotlib": "matplotlib.figure",
    "jinja2": "jinja2",
    "gdal": "osgeo.gdal_array",
}


def require_libraries() -> None:
    for package, module in REQUIRED.items():
        fault = _import_fault(module)
        if fault:
            raise QgsProcessingException(
                tr(
                    "Headrace needs the Python library {package}, which did not load ({fault}). On Windows or macOS, "
                    "install QGIS again with its standard installer, or tick python3-{package} in OSGeo4W Setup. "
                    "On Linux, install the package python3-{package}."
                ).format(package=package, fault=fault)
            )


def _import_fault(module: str) -> str:
    try:
        import_module(module)
    except Exception as error:  # A library built for another NumPy raises all sorts.
        return f"{type(error).__name__}: {error}"
    return ""
