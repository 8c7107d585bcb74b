"""The two time axes, and the sums and facts that every query uses."""
