"""Every setting of a study."""
