"""Where things are: shapes, the hops cut from them, groups of stops, and walks."""
