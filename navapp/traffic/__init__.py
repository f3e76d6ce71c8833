"""Traffic models, the user's edits to them, and what a car gets to know."""
