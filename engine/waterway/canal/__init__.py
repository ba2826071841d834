"""The headrace: its line along the hillside, and the canal, pipe and crossings that are built on it."""
