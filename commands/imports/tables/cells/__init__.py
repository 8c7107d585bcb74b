"""Reading one cell as an exact value."""
