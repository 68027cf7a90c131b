"""Builders and data locations that the tests share."""
