"""The print layout, with a page for each route."""
