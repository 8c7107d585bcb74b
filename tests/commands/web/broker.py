"""A small synthetic broker, in which every list has rows of the customer and of a stranger."""

from typing import get_args

from commands.access.roles import Role

ROLES = get_args(Role)
CUSTOMER, STRANGER, WHALE = "MINE", "STRANGER", "WHALE"
NEAR, FAR = "GB29OR02", "GB26KH02"
HELD = "held"
PAST_2_TO_53 = 2**53 + 1


def command(kind, identifier, at="1402/02/20 09:00", /, **fields):
    return {"type": kind, "id": identifier, "at": at, **fields}


def deposit(identifier, amount=1_000, account=CUSTOMER):
    return command("deposit", identifier, account=account, amount=amount)


def _listing(symbol, last_day):
    days = {"first_day": "1402/01/20", "last_day": last_day}
    return command("list_contract", symbol, "1402/01/20", symbol=symbol, edition="GB-1401", **days)


def _opening(account, cash):
    at, who = "1402/01/20 08:00", {"account": account}
    return [
        command("open_account", f"open-{account}", at, **who, name=f"Dr {account}", kind="legal"),
        command("deposit", f"cash-{account}", at, **who, amount=cash),
    ]


def _trading(account, side):
    """Far more than the cash covers, and over the cap."""
    fill = {"account": account, "side": side, "price": 20_000_000}
    return [
        command("trade", f"near-{account}", "1402/01/21 11:00", symbol=NEAR, quantity=1, **fill),
        command("trade", f"far-{account}", "1402/01/21 11:00", symbol=FAR, quantity=2_001, **fill),
    ]


def _close(day):
    prices = {NEAR: 20_000_000, FAR: 20_000_000}
    return command("close_day", f"close-{day}", f"{day} 19:30", prices=prices)


def _cancelled_lock(day):
    return [
        command("lock_period", f"lock-{day}", through=day),
        command(
            "cancel", f"unlock-{day}", target=f"lock-{day}", reason="early", restate="no books"
        ),
    ]


STORY = [
    _listing(NEAR, "1402/02/19"),
    _listing(FAR, "1402/03/24"),
    command("save_layout", "layout", "1402/01/20", name="feed", kind="tape", header=["at"]),
    *_cancelled_lock("1402/01/18"),
    *_cancelled_lock("1402/01/19"),
    command("set_margin", "margin", "1402/01/20 08:00", product="GB", initial=2_000_000),
    *_opening(CUSTOMER, 5_000_000),
    *_opening(STRANGER, 7_000_000),
    *_opening(WHALE, PAST_2_TO_53),
    *_trading(CUSTOMER, "buy"),
    *_trading(STRANGER, "sell"),
    _close("1402/01/21"),
    _close("1402/02/19"),
    command(
        "settle_delivery",
        "delivery",
        "1402/02/19 20:00",
        symbol=NEAR,
        spot=20_100_000,
        pairs=[{"buyer": CUSTOMER, "seller": STRANGER, "quantity": 1}],
    ),
    *(
        command(
            "amend_account",
            f"capital-{rials}",
            account=WHALE,
            registered_capital=rials,
            reason="as filed",
        )
        for rials in (10**9, 10**10)
    ),
    *(
        command("deposit", f"late-{account}", "1402/01/21 09:00", account=account, amount=500)
        for account in (CUSTOMER, STRANGER)
    ),
]


def leave_a_proposal(books):
    """One proposal waits, and another has turned approval off again."""
    minted = {"product": "GB", "quantity": 10**6}
    books.apply([command("set_approvals", "approval-on", types=["set_minted"])])
    books.apply([command("set_minted", each, **minted) for each in (HELD, "also-held")])
    books.apply([command("set_approvals", "approval-off", types=[])])
    books.apply([command("approve", "agreed", target="approval-off")], actor="another")
