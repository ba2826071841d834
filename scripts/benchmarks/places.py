"""The real villages and hamlets on which planning is measured."""

import json
from pathlib import Path

import fiona
import numpy as np
from measuring import load_audit
from shapely.geometry import shape

SHARED = Path(__file__).resolve().parents[3] / "shared"
DATA = SHARED / "data"
DEMS = {
    "liechtenstein": DATA / "paired/liechtenstein/dem_aster_30m_utm32n.tif",
    "andorra": DATA / "paired/andorra/dem_srtm_3arcsec_wgs84.tif",
}
FLOW = {"RUNOFF_MM": 1000, "LOW_FLOW_RATIO": 0.15}
VILLAGES = {
    "Steg": {
        "DEM": DEMS["liechtenstein"],
        "HOUSES": DATA / "villages/liechtenstein_steg.geojson",
        "LOAD_W": 80,
        **FLOW,
    },
    "Llorts": {"DEM": DEMS["andorra"], "HOUSES": DATA / "villages/andorra_llorts.geojson", "LOAD_W": 150, **FLOW},
}
HAMLET_RADIUS_M = 350
HAMLET_HOUSES = range(12, 161)
METRES_PER_DEGREE = 111_200


def hamlets(scratch):
    """The parameters for every named place that has 12 to 160 buildings within 350 m, at 60 W a house."""
    found = {}
    for country, dem in DEMS.items():
        source = DATA / "paired" / country / "osm.gpkg"
        with fiona.open(source, layer="buildings") as layer:
            outlines = [shape(feature["geometry"]) for feature in layer]
        centres = np.array([outline.centroid.coords[0] for outline in outlines])
        with fiona.open(source, layer="places") as layer:
            places = sorted((place["properties"]["name"] or "", place["geometry"]["coordinates"]) for place in layer)
        for name, (longitude, latitude) in places:
            offsets_m = (centres - (longitude, latitude)) * (np.cos(np.radians(latitude)), 1) * METRES_PER_DEGREE
            near = np.flatnonzero(np.hypot(*offsets_m.T) <= HAMLET_RADIUS_M)
            if name and name not in VILLAGES and len(near) in HAMLET_HOUSES:
                path = scratch / f"hamlet-{len(found)}.geojson"
                write_geojson(path, [outlines[row] for row in near])
                found[name] = {"DEM": dem, "HOUSES": path, "LOAD_W": 60, **FLOW}
    return found


def write_geojson(path, shapes, crs=None, properties=None):
    features = [
        {"type": "Feature", "properties": values, "geometry": one.__geo_interface__}
        for one, values in zip(shapes, properties or [{}] * len(shapes))
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **named, "features": features}))
    return path


def audit_faults(folder, dem):
    return load_audit(SHARED / "tools/audit.py").audit(folder, dem)
