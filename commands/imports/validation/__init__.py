"""Holding each row against the rest of its file, so that nothing is booked that it did not mean."""
