"""Finding the header row, and binding its columns to the fields of a schema."""
