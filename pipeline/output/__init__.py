"""The results folder: writing it whole, styling its layers, and reading it back."""
