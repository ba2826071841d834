"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..engine.errors import HeadraceError

WORK_PREFIX = ".headrace-"
# SQLite keeps these beside a GeoPackage while it is open, and they may hold saved edits.
_DATABASE_SIDE_FILES = ("-wal", "-shm", "-journal")


@contextmanager
def replacing(path: Path | str) -> Iterator[Path]:
    """Give a temporary path of the same name, and move what was written there onto `path` on success."""
    path = Path(path)
    if is_open_database(path):
        raise HeadraceError(f"'{path}' is open in QGIS or another program. Close it there, or choose another name.")
    with writing_to(path), work_directory(path.parent) as work:
        yield work / path.name
        flush_to_disk(work / path.name)
        (work / path.name).replace(path)


@contextmanager
def replacing_geotiff(path: Path | str) -> Iterator[Path]:
    require_suffix(Path(path), "GeoTIFF", ".tif", ".tiff")
    with replacing(path) as temporary:
        yield temporary
    # QGIS would draw the new raster from the old one's statistics and overviews.
    for suffix in (".aux.xml", ".ovr"):
        with suppress(OSError):
            Path(f"{path}{suffix}").unlink()


@contextmanager
def replacing_geopackage(path: Path | str) -> Iterator[Path]:
    require_suffix(Path(path), "GeoPackage", ".gpkg")
    with replacing(path) as temporary:
        yield temporary


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into advice."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG):
            remedy = "Free some space, or choose another disk."
        else:
            remedy = "If it is open in another program, close it; otherwise choose a place where you may write."
        raise HeadraceError(f"'{path}' could not be written ({error.strerror or error}). {remedy}") from error


@contextmanager
def work_directory(parent: Path) -> Iterator[Path]:
    """A hidden directory in `parent`, and so on the same disk. Parents made for it go with it if they stay empty."""
    made = [folder for folder in (parent, *parent.parents) if not folder.exists()]
    # Not `tempfile`: its directories are private, and on Windows files moved out of them stay so.
    work = parent / f"{WORK_PREFIX}{uuid.uuid4().hex[:8]}"
    try:
        work.mkdir(parents=True)
        yield work
    finally:
        shutil.rmtree(work, ignore_errors=True)
        for folder in made:
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()


def flush_to_disk(path: Path) -> None:
    """Without this, a power cut soon after a rename can leave an empty file under the new name."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def is_open_database(path: Path) -> bool:
    return path.exists() and any(Path(f"{path}{suffix}").exists() for suffix in _DATABASE_SIDE_FILES)


def require_suffix(path: Path, kind: str, *suffixes: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise HeadraceError(f"'{path}' would be written as a {kind}. Give a name that ends in {suffixes[0]}.")
