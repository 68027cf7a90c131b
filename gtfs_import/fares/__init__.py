"""Today's fares, as a feed states them."""
