"""Reads users' files of trips and counts, and finds the places that they name."""
