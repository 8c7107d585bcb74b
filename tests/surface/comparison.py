"""Whether one surface keeps the promises of an earlier one.

A surface is {subject: {member: {trait: value}}}, such as a subcommand, its flag and the default.
"""


def breaks(released, today):
    """A sentence for each thing that would stop a program written against `released`."""
    found = []
    for subject, members in released.items():
        if subject in today:
            found += [f"{subject}: {fault}" for fault in _member_faults(members, today[subject])]
        else:
            found.append(f"{subject} is gone")
    return found


def _member_faults(released, today):
    for member, traits in released.items():
        if member not in today:
            yield f"{member} is gone"
            continue
        for trait, was in traits.items():
            if trait == "required":
                continue  # it may be lifted; imposing it is caught below
            if trait not in today[member]:
                yield f"{member} has lost its {trait}, {was!r}"
            elif not _is_kept(trait, was, now := today[member][trait]):
                yield f"{member} had {trait} {was!r}, and has {now!r}"
    for member, traits in today.items():
        if traits.get("required") and not released.get(member, {}).get("required"):
            yield f"{member} is newly required"


def _is_kept(trait, was, now):
    match trait:
        case "order":
            return [name for name in now if name in was] == was
        case "choices":  # None is any value
            return now is None or (was is not None and set(was) <= set(now))
        case "accepts" | "bases" | "environment" | "headers":
            return set(was) <= set(now)
        case "minimum":
            return now is None or (was is not None and now <= was)
        case "maximum":
            return now is None or (was is not None and now >= was)
        case _:
            return (type(was), was) == (type(now), now)
