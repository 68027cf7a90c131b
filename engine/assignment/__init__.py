"""Riders' equilibrium under a plan, and its derivatives.

Read `links`, `costs`, `choices`, `loading`, `model` and `gradient`, in that order.
"""
