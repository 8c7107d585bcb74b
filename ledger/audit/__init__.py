"""What an outsider needs to check a history: the chain, the tree, checkpoints and proofs.

Nothing here touches a database or a file.
"""
