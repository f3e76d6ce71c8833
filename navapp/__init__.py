"""Watch car navigation think."""
