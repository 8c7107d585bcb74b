"""Read models and their queries. All of it can be dropped and rebuilt from the log."""
