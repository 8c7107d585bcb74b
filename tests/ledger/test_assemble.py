from ledger.events.fills import TradeRecorded
from ledger.models import assembler


def test_an_assembled_model_is_like_one_that_was_validated():
    built = TradeRecorded(symbol="GC0494", quantity=-2, price=90, size=10, broker_fee=32)
    assembled = assembler(TradeRecorded)(dict(built))
    assert assembled == built
    assert assembled.model_dump_json(exclude_defaults=True) == (
        '{"symbol":"GC0494","quantity":-2,"price":90,"size":10,"broker_fee":32}'
    )
