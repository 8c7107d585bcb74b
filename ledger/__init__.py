"""The domain: events, aggregates, terms, the calendar, the rules, and the event store."""
