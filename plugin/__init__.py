"""The QGIS plugin. It imports only the standard library and `qgis`, never the engine."""
