"""Holding a batch for a second person.

While approval is on, a batch first runs like any other, which validates it. If it has to wait, the
writer rolls it back and records it as a proposal.
"""
