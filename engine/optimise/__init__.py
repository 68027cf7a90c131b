"""The search for the best fares and frequencies."""
