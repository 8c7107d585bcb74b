from ledger.rules.future_times import future_time_error, latest_time_allowed
from ledger.times import parse_since

NOON = parse_since("1403/07/01 12:00")


def test_a_senders_clock_may_be_five_minutes_ahead():
    assert latest_time_allowed(NOON) == parse_since("1403/07/01 12:05")


def test_the_refusal_gives_the_commands_time_and_then_the_present():
    error = future_time_error(parse_since("1403/07/01 13:00"), NOON)
    assert (error.code, error.field) == ("batch.in_the_future", "at")
    assert str(error).index("13:00") < str(error).index("12:00")
