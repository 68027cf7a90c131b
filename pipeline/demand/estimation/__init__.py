"""Trips where no table gives them: a gravity model, and its fit to counts."""
