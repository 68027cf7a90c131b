"""Changing a plan by hand, with an engine that stays alive to answer."""
