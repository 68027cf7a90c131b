"""The map layers: their geometry, classes and styles."""
