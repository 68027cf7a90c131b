"""Fare structures."""
