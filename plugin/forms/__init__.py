"""Widgets that edit a study."""
