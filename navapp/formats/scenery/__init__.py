"""All that a map shows besides its roads."""
