"""A study's base case, the plans that it gives, and the searches that it asks for."""
