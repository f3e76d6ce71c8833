"""A path turned into manoeuvres."""
