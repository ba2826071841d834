"""The hydro engine: arrays, shapely geometry and frozen dataclasses in and out."""
