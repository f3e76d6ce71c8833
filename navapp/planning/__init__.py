"""Questions asked before a drive: the best route, its alternatives, what is within reach."""
