"""Streams, catchments and DEMs from contours, through QGIS, beside GRASS, pyflwdir and TopoToolbox.

Usage: terrain.py DATA_FOLDER [--peers PYTHON] [--only streams|catchments|contours]
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

TUJUNGA, SAGEHEN = "dem/big_tujunga_30m_utm.tif", "flow/sagehen/dem_10m_utm11n.tif"
RHONE = "flow/rhone_gletsch/dem_25m_lv95.tif"
MIN_AREA_KM2 = 1.0

# Each program sets `work`; the clock and the memory gauge start after its imports and warm-up.
TIMED = """
import json, sys, time
def megabytes(key):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(key)) / 1024
before, cpu, wall = megabytes("VmRSS"), time.process_time(), time.perf_counter()
work()
cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
print(json.dumps([cpu, wall, megabytes("VmHWM") - before, megabytes("VmHWM")]), flush=True)
import os; os._exit(0)
"""
HEADRACE = """
import json, sys
sys.path.append("/usr/share/qgis/python/plugins")
from qgis.core import QgsApplication
app = QgsApplication([], False); app.initQgis()
import processing
from headrace import classFactory
plugin = classFactory(None); plugin.initProcessing()
import headrace.jobs.streams, headrace.jobs.contours, headrace.algorithms.support.outputs
work = lambda: processing.run("headrace:" + sys.argv[1], json.loads(sys.argv[2]))
"""
PEERS = {
    "pyflwdir, to line features": """
import sys, pyflwdir, rasterio
def work(window=None):
    with rasterio.open(sys.argv[1]) as file:
        flow = pyflwdir.from_dem(file.read(1, window=window), nodata=32767, transform=file.transform)
    flow.streams(mask=flow.upstream_area("km2") >= 1.0)
work(((0, 200), (0, 200)))
""",
    "TopoToolbox, to vertices": """
import sys, topotoolbox as tt
work = lambda: tt.StreamObject(tt.FlowObject(tt.read_tif(sys.argv[1])), units="km2", threshold=1.0).xy()
""",
}


def timed(python, program, *arguments):
    """CPU seconds, wall seconds, megabytes added and megabytes at the peak."""
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [python, "-c", program + TIMED, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def headrace(algorithm, **parameters):
    return timed(sys.executable, HEADRACE, algorithm, json.dumps(parameters, default=str))


def grass(dem, prepare, measured, finish="true"):
    """CPU and wall seconds of one GRASS command, with the DEM imported as `dem`."""
    script = f"r.in.gdal {dem} out=dem; g.region raster=dem; {prepare}; time -p {measured}; {finish}"
    command = ["grass", "--tmp-location", str(dem), "--exec", "bash", "-ec", script]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    wall, user, system = map(float, re.search(r"real (\S+)\suser (\S+)\ssys (\S+)", output).groups())
    return user + system, wall


def mirrored(source, path, down, across, columns=None):
    original = gdal.Open(str(source))
    heights = original.ReadAsArray()
    margins = [(0, round((times - 1) * size)) for times, size in zip((down, across), heights.shape)]
    heights = np.pad(heights, margins, mode="symmetric")[:, :columns]
    copy = gdal.GetDriverByName("GTiff").Create(str(path), heights.shape[1], heights.shape[0], 1, gdal.GDT_Int16)
    copy.SetGeoTransform(original.GetGeoTransform())
    copy.SetProjection(original.GetProjection())
    copy.GetRasterBand(1).WriteArray(heights)
    return heights.size


def streams(data, work, peers):
    sizes = {name: mirrored(data / TUJUNGA, work / f"{name}.tif", n, n) for name, n in (("large", 4), ("tenth", 1.265))}
    large, cells = work / "large.tif", sizes["large"]
    threshold = round(MIN_AREA_KM2 * 1e6 / 30**2)
    watershed = grass(large, "true", f"r.watershed -s elevation=dem accumulation=a stream=s threshold={threshold}")

    def ours(name, **more):
        return headrace("streams", DEM=work / f"{name}.tif", MIN_AREA_KM2=MIN_AREA_KM2, OUTPUT=work / "s.gpkg", **more)

    rows = {"streams, file to lines": ours("large"), "with ACCUMULATION": ours("large", ACCUMULATION=work / "a.tif")}
    rows.update({name: timed(peers, program, large) for name, program in PEERS.items() if peers})
    print(f"\nBig Tujunga mirrored 4 x 4, {cells / 1e6:.1f} million cells")
    print(f"{'':28}{'CPU s':>7}{'wall s':>8}{'ratio':>7}{'B/cell added':>14}{'B/cell in all':>15}")
    print(f"{'r.watershed -s':28}{watershed[0]:7.1f}{watershed[1]:8.1f}{1:7.2f}")
    for name, (cpu, wall, added, peak) in rows.items():
        memory = f"{added * 2**20 / cells:14.0f}{peak * 2**20 / cells:15.0f}"
        print(f"{name:28}{cpu:7.1f}{wall:8.1f}{cpu / watershed[0]:7.2f}{memory}")
    growth = rows["streams, file to lines"][0] / ours("tenth")[0]
    print(f"{cells / sizes['tenth']:.1f} times the cells take {growth:.1f} times as long")


def catchments(data, work, _peers):
    # Each click is 60 m from its gauge, across the stream.
    rhone, sagehen = "2670791,1157229 [EPSG:2056]", "221300,4369735 [EPSG:26911]"
    cases = [("Rhone, own CRS", data / RHONE, rhone, 39.4), ("Sagehen", data / SAGEHEN, sagehen, 27.6)]
    for name, crs in (("degrees", "EPSG:4326"), ("Web Mercator", "EPSG:3857")):
        gdal.Warp(str(work / f"{name}.tif"), str(data / RHONE), dstSRS=crs, resampleAlg="bilinear")
        cases.append((f"Rhone, {name}", work / f"{name}.tif", rhone, 39.4))
    west, _, _, north, _, _ = gdal.Open(str(data / RHONE)).GetGeoTransform()
    national = (west - 500_000, north - 500_000, west + 500_000, north + 500_000)
    gdal.BuildVRT(str(work / "national.vrt"), [str(data / RHONE)], outputBounds=national).FlushCache()
    cases.append(("Rhone, in 1.6e9 cells", work / "national.vrt", rhone, 39.4))
    print(f"\n{'Catchment':22}{'km2':>8}{'published':>11}{'error':>8}{'moved m':>9}{'CPU s':>7}")
    for name, dem, click, published in sorted(cases):
        cpu = headrace("catchments", DEM=dem, OUTLET=click, OUTPUT=work / "c.gpkg")[0]
        source = ogr.Open(str(work / "c.gpkg"))
        found = source.GetLayer(0).GetNextFeature().items()
        error = found["area_km2"] / published - 1
        print(f"{name:22}{found['area_km2']:8.2f}{published:11.1f}{error:8.1%}{found['snap_m']:9.0f}{cpu:7.1f}")


def contoured(dem, interval_m):
    lines = dem.with_suffix(".gpkg")
    lines.unlink(missing_ok=True)
    subprocess.run(["gdal_contour", "-q", "-a", "elev", "-i", str(interval_m), dem, lines], check=True)
    return lines


def rmse_m(path, truth):
    """At the true DEM's cell centres."""
    original = gdal.Open(str(truth))
    west, cell, _, north, _, _ = original.GetGeoTransform()
    bounds = west, north - cell * original.RasterYSize, west + cell * original.RasterXSize, north
    like = gdal.Warp("", str(path), format="MEM", outputBounds=bounds, xRes=cell, yRes=cell, resampleAlg="bilinear")
    return float(np.sqrt(np.nanmean((like.ReadAsArray().astype(float) - original.ReadAsArray()) ** 2)))


def contours(data, work, _peers):
    truth, rebuilt, peer = work / "truth.tif", work / "rebuilt.tif", work / "grass.tif"
    print(f"\n{'250 x 250 cells from':32}{'RMSE m':>8}{'GRASS':>8}{'ratio':>7}")
    for name, source, interval_m, cell_m in (("Big Tujunga", TUJUNGA, 40, 30), ("Sagehen", SAGEHEN, 20, 10)):
        for corner in ((20, 20), (250, 200), (480, 380)):
            gdal.Translate(str(truth), str(data / source), srcWin=[*corner, 250, 250], outputType=gdal.GDT_Float32)
            lines = contoured(truth, interval_m)
            headrace("demfromcontours", CONTOURS=lines, ELEVATION_FIELD="elev", CELL_SIZE_M=cell_m, OUTPUT=rebuilt)
            prepare = f"v.in.ogr -o {lines} out=c; v.to.rast c out=c use=attr attribute_column=elev"
            grass(truth, prepare, "r.surf.contour c out=s", f"r.out.gdal --o -f s out={peer} type=Float32")
            ours, theirs = rmse_m(rebuilt, truth), rmse_m(peer, truth)
            print(f"{f'{name}, {interval_m} m, at {corner}':32}{ours:8.2f}{theirs:8.2f}{ours / theirs:7.2f}")
    cells = mirrored(data / TUJUNGA, truth, 2000 / 643, 2, columns=2000)
    lines = contoured(truth, 40)
    cpu, wall, _, peak = headrace("demfromcontours", CONTOURS=lines, CELL_SIZE_M=30, OUTPUT=rebuilt)
    print(f"{cells / 1e6:.1f} million cells: {cpu:.0f} CPU s, {wall:.0f} wall s, {peak:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (streams, catchments, contours)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peers", help="a Python that has pyflwdir and topotoolbox")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [options.only] if options.only else parts:
            parts[name](options.data.resolve(), Path(folder), options.peers)
