"""What the algorithms share: the base class and the bridge to QGIS's parameters and layers."""
