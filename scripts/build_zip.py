#!/usr/bin/env python3
"""Build the zip that QGIS's plugin manager installs: dist/headrace-VERSION.zip, or the path given."""

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "headrace"
# The command line needs rasterio, which QGIS for Windows lacks, and the repository's scanner rejects tests.
SHIPPED = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
SHIPPED_FOLDERS = ("algorithms", "docs", "engine", "formats", "i18n", "icons", "jobs", "plugin")
MAX_BYTES = 25_000_000
# With a fixed date, the same files give the same zip.
DATE = (2020, 1, 1, 0, 0, 0)


def shipped_files():
    found = [path.relative_to(ROOT) for folder in SHIPPED_FOLDERS for path in (ROOT / folder).rglob("*")]
    wanted = [
        path
        for path in found
        if (ROOT / path).is_file()
        and not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
        and not path.name.endswith((".pyc", ".orig", "~"))
    ]
    return sorted([*map(Path, SHIPPED), *wanted])


def build(destination):
    destination.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(destination, "w") as archive:
        for path in shipped_files():
            entry = zipfile.ZipInfo(f"{PACKAGE}/{path.as_posix()}", DATE)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / path).read_bytes(), zipfile.ZIP_DEFLATED)
    if (size := destination.stat().st_size) > MAX_BYTES:
        destination.unlink()
        sys.exit(f"The zip would be {size:,} bytes, and the plugin repository takes {MAX_BYTES:,}.")


def main():
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    default = ROOT / "dist" / f"{PACKAGE}-{metadata['general']['version']}.zip"
    destination = Path(sys.argv[1]) if len(sys.argv) > 1 else default
    build(destination)
    print(destination)


if __name__ == "__main__":
    main()
