"""What runs: lines, the walks between them, and the rides that they offer."""
