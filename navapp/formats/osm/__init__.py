"""OSM files: made tidy, then read for roads and restrictions."""
