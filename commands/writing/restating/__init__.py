"""What follows when a fact comes late, changes or is cancelled.

Settlements, the margin formula, computed prices and fees are worked out from other facts. Each
module here brings one of them into line with the facts as they now stand, by adding events.
"""
