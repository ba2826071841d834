"""The command line: the same jobs without QGIS."""
