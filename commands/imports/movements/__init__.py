"""Files of trades, market trades and cash, in which each row becomes a command."""
