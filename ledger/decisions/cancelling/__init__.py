"""Cancelling any command, a whole import or an approved batch. Start reading at `cancel`."""
