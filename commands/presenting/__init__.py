"""Presenting results as tables, JSON and files. Every entry point uses this package."""
