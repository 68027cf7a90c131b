"""The study keys that the plugin shows, in a planner's words. docs/settings.md has them all."""
