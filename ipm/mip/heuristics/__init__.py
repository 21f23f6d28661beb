"""Ways to find an incumbent before the search does."""
