"""Keys, checkpoints, proofs, exports and backups."""
