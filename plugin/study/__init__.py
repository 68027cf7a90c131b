"""The settings that the user has chosen, and how they reach the engine."""
