from tests.ledger.rules.conftest import desk

__all__ = ["desk"]
