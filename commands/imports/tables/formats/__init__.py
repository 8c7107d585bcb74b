"""File formats. Each is read into a grid of raw cells."""
