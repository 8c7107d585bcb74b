"""The exchange's rules as pure functions, one subject a file."""
