"""Today's trips between zones, from whatever the operator has."""
