"""What must be recalculated when a fact comes late, changes or is cancelled.

Settlements, the margin formula, computed prices and fees are derived from other facts. Each module
here compares one of them with the facts now in force, and gives events for the difference.
"""
