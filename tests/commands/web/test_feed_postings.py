from collections import Counter


def test_the_feeds_postings_add_up_to_the_trial_balance(served, api):
    events = api["auditor"].get("/events").json()
    assert len(events) == served.sequence()
    totals = Counter()
    for event, logged in zip(events, served.events(), strict=True):
        assert event["postings"] == list(map(list, logged.postings))
        totals.update(dict(event["postings"]))
    assert totals["fees:broker"] > 0
    assert totals == Counter(served.trial_balance().balances)
