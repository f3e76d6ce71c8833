"""Routers. They know nothing of roads: a graph and arc costs go in, arcs come out."""
