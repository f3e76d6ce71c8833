"""Fetching a map by the name of its place."""
