"""Cancelling as a back office would: by doing what each refusal says."""

from commands import BatchError


def cancellation(target):
    fields = {"at": "1404/01/20 09:00", "target": target, "reason": "a mistake"}
    return {"type": "cancel", "id": f"cancel-{target}", "restate": "it may be a lock", **fields}


def dependents_of(books, targets):
    try:
        books.apply(map(cancellation, targets), dry_run=True)
    except BatchError as refusal:
        errors = [problem.error for problem in refusal.problems]
    else:
        return []
    named = dict.fromkeys(it for error in errors for it in error.figures.get("resting", ()))
    assert named.keys() - targets, list(map(str, errors))
    return [it for it in named if it not in targets]


def cancel_with_dependents(books, targets, random):
    """Gives all that was cancelled: in one batch in any order, or one at a time."""
    targets = list(targets)
    while more := dependents_of(books, targets):
        targets += more
    random.shuffle(targets)
    if len(targets) > 6 or random.random() < 0.5:
        books.apply(map(cancellation, targets))
        return set(targets)
    waiting = list(targets)
    while waiting:
        free = next(target for target in waiting if not dependents_of(books, [target]))
        books.apply([cancellation(free)])
        waiting.remove(free)
    return set(targets)


def without(commands, cancelled):
    """An import takes its commands with it, a close its corrected prices, and a fill its marks."""
    gone = set(cancelled)
    if any(it["type"] == "record_import" and it["id"] in gone for it in commands):
        gone |= {it["id"] for it in commands if it["id"].startswith("import:")}
    gone |= {it["id"] for it in commands if it.get("target") in gone}
    days = {it["at"][:10] for it in commands if it["type"] == "close_day" and it["id"] in gone}
    return [it for it in commands if it["id"] not in gone and it.get("day") not in days]
