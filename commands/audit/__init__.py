"""The files of an audit (keys, checkpoints, proofs, exports, backups), and the jobs on them."""
