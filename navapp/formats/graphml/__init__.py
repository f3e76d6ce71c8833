"""osmnx's graphs."""
