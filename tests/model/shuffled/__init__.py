"""The order of arrival must not matter, and a cancelled command must leave nothing behind.

One ledger gets right and wrong commands in shuffled order, and the wrong ones are cancelled.
Another gets only the commands that still stand, in time order. Every query must then give the same
answer from both. No rule is modelled here: each ledger is the other's reference.

- `commands` draws the commands. A new type of command needs one function there.
- `feeding` gives them to the two ledgers.
- `queries` asks every query. A new query is found without any change.
"""
