"""Helpers that know nothing of transit: errors, arrays, geodesy, files and tables."""
