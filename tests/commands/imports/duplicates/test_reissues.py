"""A file that comes back changed, and facts that several files gave."""

import re
from itertools import permutations

import pytest

from commands import InputError, Ledger
from tests.commands.imports.duplicates.test_duplicates import RELEASED, cancel, deposit, fill
from tests.support import ROOT, cli, cli_json

CASES = ROOT / "tests" / "cases" / "reissues"
DAY = "1402/01/20"
M = 1_000_000
VOID = {"values": {"status": {"reversed": "void"}}}
WHY = {"replace": "the source corrected it"}
STOPS = "new issue of an earlier import"


def positions(market):
    return [market.books.account(it).positions.get("GB29OR02", 0) for it in ("0012", "0340")]


def deposited(market):
    return [market.books.account(it).cash - 100_000_000 for it in ("0012", "0340")]


def case(market, kind, name, **settings):
    return market.books.import_file(kind, CASES / f"{name}.csv", **settings)


def cash(*rows):
    """A file of cash. Each row is the time, the account and the amount."""
    return "cash", "at,account,amount", *(f"{DAY} {row}" for row in rows)


A, B, C, D = "08:00,0012,1", "09:00,0012,20", "10:00,0340,300", "11:00,0340,4000"
B_CORRECTED = "09:00,0012,50"


@pytest.mark.parametrize(
    ("kind", "name", "shown", "figures", "replaced", "kept"),
    [
        ("trades", "trade-dropped", "lacks .*7140", positions, [3, 1], [3, -2]),
        ("cash", "amount-corrected", "Row 3 changes", deposited, [50 * M, 8 * M], [55 * M, 8 * M]),
        ("cash", "customer-corrected", "Row 3 changes", deposited, [5 * M, 8 * M], [5 * M, 13 * M]),
        ("cash", "reversed-later", "Row 2 voids", deposited, [0, 700_000], [5 * M, 700_000]),
    ],
)
@pytest.mark.parametrize("answer", [WHY, {"keep": True}])
def test_the_cases_stop_and_take_either_answer_once(
    market, kind, name, shown, figures, replaced, kept, answer
):
    case(market, kind, f"{name}-1")
    before = market.books.sequence()
    with pytest.raises(InputError, match=f"(?s)--replace REASON.*--keep.*{shown}"):
        case(market, kind, f"{name}-2", **VOID)
    assert market.books.sequence() == before
    answered = case(market, kind, f"{name}-2", **VOID, **answer)
    for file, settings in (("2", {}), ("2", answer), ("1", {})):
        again = case(market, kind, f"{name}-{file}", **VOID, **settings)
        assert again.sequence == answered.sequence
    assert figures(market) == (replaced if answer is WHY else kept)
    assert market.books.verify().events == answered.sequence


@pytest.mark.parametrize("arrival", list(permutations("12")))
@pytest.mark.parametrize("cancelling", list(permutations("12")))
def test_overlapping_files_in_any_order(market, arrival, cancelling):
    ids = {it: case(market, "trades", f"overlap-{it}").id for it in arrival}
    market.books.apply([cancel(ids[cancelling[0]])])
    assert positions(market) == {"1": [2, -3], "2": [3, 0]}[cancelling[1]]
    market.books.apply([cancel(ids[cancelling[1]])])
    assert positions(market) == [0, 0]


def test_the_manuals_evening_file_keeps_the_fills_of_its_noon_file(market, take):
    page = (ROOT / "docs" / "back-office/working-day.md").read_text(encoding="utf-8")
    options = {
        "columns": {"side": "BS", "price": "Rate"},
        "values": {"side": {"1": "buy", "2": "sell"}},
    }
    noon, evening = (
        take(
            "trades", re.search(rf"`{it}.csv`:\s+```csv\n(.*?)\n```", page, re.DOTALL)[1], **options
        )
        for it in ("noon", "evening")
    )
    preview = market.books.apply([cancel(noon.id)], dry_run=True)
    assert preview.notes == (
        "Facts that stay, because another import or command gave them too: 2.",
    )
    market.books.apply([cancel(noon.id)])
    assert positions(market) == [1, -2]
    market.books.apply([cancel(evening.id)])
    assert positions(market) == [0, 0]


@pytest.mark.parametrize("together", [False, True])
def test_a_file_with_nothing_new_is_a_source_too(market, take, together):
    first, second = take(*cash(A, B)), take(*cash(B, A))
    assert second.applied == 0
    if not together:
        market.books.apply([cancel(first.id)])
        assert deposited(market) == [21, 0]
    market.books.apply(map(cancel, [first.id, second.id] if together else [second.id]))
    assert deposited(market) == [0, 0]
    assert take(*cash(A, B)).applied == 2


@pytest.mark.parametrize("is_file_first", [True, False])
def test_a_command_keeps_the_fill_that_a_cancelled_file_gave_too(market, is_file_first):
    typed = [fill("live", quantity=2)]
    market.books.apply([] if is_file_first else typed)
    report = case(market, "trades", "overlap-1")
    assert market.books.apply(typed).duplicates == 1
    market.books.apply([cancel(report.id)])
    assert positions(market) == [2, 0]
    market.books.apply([cancel("live")])
    assert positions(market) == [0, 0]


def test_cancelling_a_command_that_only_repeated_a_row_says_that_the_row_stays(market):
    case(market, "trades", "overlap-1")
    market.books.apply([fill("live", quantity=2)])
    [note] = market.books.apply([cancel("live")], dry_run=True).notes
    assert "only repeated 'import:trade:" in note


def test_a_bounced_row_does_not_come_back_because_its_first_import_is_cancelled(market, take):
    first = take(*cash(A, B))
    take(*cash(A, B, C))
    bounced = next(it for it in market.books.events() if it.data.get("amount") == 20)
    market.books.apply([cancel(first.id), cancel(bounced.command_id)])
    take(*cash(A, B, C, D))
    assert deposited(market) == [1, 4_300]


def test_the_preview_says_that_an_earlier_release_did_not_record_repeats(books):
    books.restore(RELEASED / "log.jsonl")
    report = books.import_file("trades", RELEASED / "trades.csv")
    [note] = books.apply([cancel(report.id)], dry_run=True).notes
    assert "An earlier release recorded" in note


FORMS = {
    "trades": ("account,symbol,side,quantity,price", "0012,GB29OR02,buy,{},19500000"),
    "cash": ("account,amount", "0012,{}"),
    "tape": ("symbol,quantity,price", "GB29OR02,{},19500000"),
}


def uncancelled_sizes(market):
    events = [it for it in market.books.events(limit=1_000) if it.command_id.startswith("import:")]
    cancelled = {it.data["target"] for it in events if it.topic.endswith(".cancelled")}
    facts = (it for it in events if it.topic in {"trade.recorded", "cash.deposited", "tape.traded"})
    sizes = (
        it.data.get("quantity") or it.data["amount"]
        for it in facts
        if it.command_id not in cancelled
    )
    return sorted(sizes)


@pytest.mark.parametrize("kind", FORMS)
@pytest.mark.parametrize("has_references", [True, False])
@pytest.mark.parametrize("has_times", [True, False])
def test_each_issue_of_a_file_replaces_the_last(market, take, kind, has_references, has_times):
    def issue(sizes, **answer):
        header, form = FORMS[kind]
        rows = [
            f"{DAY}{f' 1{n}:30' * has_times},{form.format(size)},{f'70{n}' * has_references}"
            for n, size in enumerate(sizes)
            if size
        ]
        when, defaults = ("at", {}) if has_times else ("date", {"time": "12:00"})
        return take(kind, f"{when},{header},reference", *rows, defaults=defaults, **answer)

    issue([1, 2, 3, 4, 5])
    # The first row changes, then the last; one is dropped; and then all of that is taken back.
    for sizes in ([6, 2, 3, 4, 5], [6, 2, 3, 4, 7], [6, 2, 0, 4, 7], [1, 2, 3, 4, 5, 8]):
        with pytest.raises(InputError, match=STOPS):
            issue(sizes)
        issue(sizes, **WHY)
        assert uncancelled_sizes(market) == sorted(filter(None, sizes))


@pytest.mark.parametrize("rows", [(B, C, D), (A, B, C)])
def test_a_row_that_is_missing_outside_the_span_gets_a_note_and_stays(market, take, rows):
    take(*cash(A, B, C, D))
    assert "outside this file's span" in take(*cash(*rows), **WHY).notes[-1]
    assert deposited(market) == [21, 4_300]


def test_a_whole_day_or_customer_that_is_dropped_is_noticed(market, take):
    rows = [
        f"1402/01/{day} 09:00,{account},{day}"
        for day, account in ((20, "0012"), (21, "0340"), (22, "0012"))
    ]
    take("cash", "at,account,amount", *rows)
    with pytest.raises(InputError, match=r"lacks .*account 0340"):
        take("cash", "at,account,amount", *rows[::2])


def test_two_sources_for_one_day_do_not_replace_each_other(market, take):
    take(*cash(A, B, C, D))
    other_bank = "07:00,0012,7", "09:00,0012,70", "09:30,0340,700", "12:00,0340,7000"
    take(*cash(*other_bank))
    take(*cash(A, B_CORRECTED, C, D), **WHY)
    assert deposited(market) == [51 + 77, 4_300 + 7_700]


def test_a_later_file_that_voids_one_row_cancels_only_that_row(market, take):
    take(*cash(A, B, C, D))
    rows = "at,account,amount,status", f"{DAY} {A},reversed", f"{DAY} 15:00,0012,600,done"
    take("cash", *rows, **VOID, **WHY)
    assert deposited(market) == [620, 4_300]


BANK = "at,account,amount,reference,status"


@pytest.mark.parametrize("was_matched", [True, False])
@pytest.mark.parametrize(("answer", "expected"), [(WHY, 0), ({"keep": True}, 500)])
def test_a_void_row_is_compared_with_a_deposit_that_was_typed_at_another_time(
    market, take, was_matched, answer, expected
):
    market.books.apply([deposit("typed", "13:00")])
    row, other = f"{DAY} 09:00,0012,500,500001", f"{DAY} 09:20,0340,7,500002,done"
    if was_matched:
        take("cash", BANK, f"{row},done", other, same="2")
    with pytest.raises(InputError, match=r"Row 2 is void, and looks like typed"):
        take("cash", BANK, f"{row},reversed", other, **VOID)
    take("cash", BANK, f"{row},reversed", other, **VOID, **answer)
    assert deposited(market) == [expected, 7]


def test_a_void_row_that_is_left_out_cancels_nothing(market, take):
    market.books.apply([deposit("typed", "13:00")])
    rows = f"{DAY} 09:00,0012,500,500001,reversed", f"{DAY} 09:20,0340,7,500002,done"
    take("cash", BANK, *rows, leave_out="2", **VOID, **WHY)
    assert deposited(market) == [500, 7]


def test_a_transfer_that_is_voided_under_a_later_date_is_noticed(market, take):
    take("cash", BANK, f"{DAY} 09:00,0012,500,500001,done")
    later = BANK, "1402/01/22 08:00,0012,500,500001,reversed", "1402/01/22 09:00,0340,7,500002,done"
    with pytest.raises(InputError, match="Row 2 is void, and looks like"):
        take("cash", *later, **VOID)
    take("cash", *later, **VOID, **WHY)
    assert deposited(market) == [0, 7]


def test_a_failed_attempt_does_not_void_the_deposit_that_the_file_also_gives(market, take):
    market.books.apply([deposit("typed", "13:00")])
    rows = f"{DAY} 09:00,0012,500,500001,reversed", f"{DAY} 09:20,0012,500,500002,done"
    take("cash", BANK, *rows, same="3", **VOID, **WHY)
    assert deposited(market) == [500, 0]


@pytest.mark.parametrize("time", ["09:00", "13:00"])
@pytest.mark.parametrize(("amount", "options"), [(-500, {}), (500, {"direction": "withdrawal"})])
def test_a_failed_withdrawal_does_not_void_a_deposit_of_that_amount(
    market, take, time, amount, options
):
    market.books.apply([deposit("typed", time)])
    rows = f"{DAY} 09:00,0012,{amount},500001,reversed", f"{DAY} 09:20,0340,{amount},500002,done"
    take("cash", BANK, *rows, **options, **VOID, **WHY)
    assert deposited(market) == [500, -500]


@pytest.mark.parametrize(("side", "expected"), [("buy", -1), ("sell", 0), ("", 0)])
def test_a_void_order_does_not_void_a_fill_on_the_other_side(market, take, side, expected):
    market.books.apply([fill("typed", "10:30", side="sell")])
    rows = (
        f"{DAY} 10:30:20,0012,GB29OR02,{side},1,19500000,reversed",
        f"{DAY} 11:00,0340,GB29OR02,buy,1,19500000,done",
    )
    take("trades", "at,account,symbol,side,quantity,price,status", *rows, **VOID, **WHY)
    assert positions(market) == [expected, 1]


BOUNCED = BANK, f"{DAY} 09:00,0012,500,500001,reversed", f"{DAY} 09:20,0340,7,500002,done"


def test_replacing_twice_cancels_one_deposit_for_one_void_row(market, take):
    market.books.apply([deposit("bounced", "10:00"), deposit("paid-again", "14:00")])
    take("cash", *BOUNCED, **VOID, keep=True)
    for _ in range(2):
        take("cash", *BOUNCED, **VOID, **WHY)
        assert deposited(market) == [500, 7]


def test_a_void_row_whose_own_fact_was_replaced_does_not_look_like_another(market, take):
    take("cash", BANK, f"{DAY} 09:00,0012,500,500001,done")
    take("cash", *BOUNCED, **VOID, **WHY)
    market.books.apply([deposit("paid-again", "14:00")])
    take("cash", *BOUNCED, f"{DAY} 15:00,0340,1,500003,done", **VOID)
    assert deposited(market) == [500, 8]


def test_void_rows_that_only_look_like_an_imports_rows_do_not_make_a_reissue_of_it(market, take):
    untimed = f"{DAY},0012,500", f"{DAY},0012,60", f"{DAY},0340,700"
    take("cash", "date,account,amount", *untimed, defaults={"time": "12:00"})
    take("cash", *BOUNCED, f"{DAY} 09:30,0012,60,500003,reversed", **VOID, **WHY)
    assert deposited(market) == [0, 707]


def test_the_error_says_how_to_keep_a_fact_that_a_void_row_only_looks_like(market, take):
    market.books.apply([deposit("typed", "13:00")])
    with pytest.raises(InputError, match="--leave-out"):
        take("cash", *BOUNCED, **VOID)


@pytest.mark.parametrize("others", [[], [f"{DAY},09:20,0340,7,500002,done"]])
def test_a_void_row_with_a_reference_and_a_blank_time_voids_only_its_fact(market, take, others):
    header = "date,time,account,amount,reference,status"
    early, bounced = f"{DAY},08:00,0012,1,500000,done", f"{DAY},09:00,0012,500,500001,done"
    take("cash", header, early, bounced, *others)
    take("cash", header, f"{DAY},,0012,500,500001,reversed", *others, **VOID, **WHY)
    assert deposited(market) == [1, 7 * len(others)]


def test_a_file_with_only_a_blank_time_voids_a_row_of_a_file_with_no_times(market, take):
    header, row = "date,account,amount,reference", f"{DAY},0012,500,500001"
    take("cash", header, row, f"{DAY},0340,7,500002", defaults={"time": "12:00"})
    take("cash", f"{header},time,status", f"{row},,reversed", **VOID, **WHY)
    assert deposited(market) == [0, 7]


def test_a_row_repeats_its_own_import_rather_than_an_identical_typed_fill(market, take):
    market.books.apply([fill("typed", reference=None)])
    header = "at,account,symbol,side,quantity,price,fee"
    times = {"10:00": "0340", "10:30:07": "0012", "11:00": "0340"}
    rows = [f"{DAY} {at},{account},GB29OR02,buy,1,19500000,11700" for at, account in times.items()]
    take("trades", header, *rows, again=True, new="3")
    take("trades", header, *rows, **WHY)
    assert positions(market) == [2, 2]


def test_a_row_that_is_left_out_or_unreadable_is_not_lacking(market, take):
    take(*cash(A, B, C))
    with pytest.raises(InputError, match=r"^row 3") as refusal:
        take(*cash(A, "09:00,0012,twenty", C, D))
    assert STOPS not in str(refusal.value)
    take(*cash(A, B, C, D), leave_out="3", **WHY)
    assert deposited(market) == [21, 4_300]


def test_what_was_kept_can_still_be_replaced(market, take):
    take(*cash(A, B, C))
    for answer in ({"keep": True}, WHY):
        take(*cash(A, B_CORRECTED, C), **answer)
    assert deposited(market) == [51, 300]


def test_a_corrected_withdrawal_can_use_the_cash_that_the_old_one_took(market, take):
    take(*cash(A, "09:00,0012,-90000000", C))
    take(*cash(A, "09:00,0012,-80000000", C), **WHY)
    assert deposited(market) == [1 - 80_000_000, 300]


def test_the_only_trade_of_a_closed_days_tape_can_be_corrected(market, take):
    header, row = "at,symbol,quantity,price,reference", f"{DAY} 11:00,GB29OR02,1,{{}},1"
    take("tape", header, row.format(19_600_000))
    market.close(DAY)
    take("tape", header, row.format(19_700_000), **WHY)
    prices = [it.data["price"] for it in market.books.events() if it.topic.endswith("corrected")]
    assert prices[-1] == 19_700_000


def test_after_a_replacement_is_cancelled_the_earlier_file_brings_its_rows_back(market, take):
    take(*cash(A, B, C))
    wrong = take(*cash(A, B_CORRECTED, C), **WHY)
    assert "stay cancelled: 1." in market.books.apply([cancel(wrong.id)], dry_run=True).notes[0]
    market.books.apply([cancel(wrong.id)])
    assert deposited(market) == [1, 300]
    take(*cash(A, B, C))
    assert deposited(market) == [21, 300]


def approve(market, proposal):
    command = {"type": "approve", "id": f"ok-{proposal}", "at": f"{DAY} 17:00", "target": proposal}
    return market.books.apply([command], actor="head")


def require_approval(market, kind):
    market.books.apply([{"type": "set_approvals", "id": "on", "at": DAY, "types": [kind]}])


def test_a_replacement_waits_whole_if_cancellations_need_approval(market, take):
    take(*cash(A, B, C))
    require_approval(market, "cancel")
    held, retried = (take(*cash(A, B_CORRECTED, C), **WHY) for _ in range(2))
    assert (retried.proposal, deposited(market)) == (held.proposal, [21, 300])
    approve(market, held.proposal)
    assert deposited(market) == [51, 300]


def test_a_waiting_file_does_not_lose_the_rows_of_an_import_cancelled_meanwhile(market, take):
    first = take(*cash(A, B))
    require_approval(market, "record_import")
    held = take(*cash(A, B, C))
    market.books.apply([cancel(first.id)])
    with pytest.raises(InputError, match="import the file again"):
        approve(market, held.proposal)


@pytest.mark.parametrize(
    ("kind", "answer"),
    [("cash", WHY | {"keep": True}), ("cash", {"replace": " "}), ("prices", {"keep": True})],
)
def test_answers_that_make_no_sense_are_refused(market, take, kind, answer):
    with pytest.raises(InputError, match="give either --keep"):
        take(kind, *cash(A)[1:], **answer)


def test_the_command_line_stops_with_the_difference_and_takes_a_reason(sqlite_db, csv_file):
    def run(kind, path, *flags):
        return cli("import", kind, path, "--db", sqlite_db, *flags)

    run(
        "accounts",
        csv_file("account,name,kind,date", *(f"{it},N,legal,{DAY}" for it in ("0012", "0340"))),
    )
    run("cash", CASES / "amount-corrected-1.csv")
    stopped = run("cash", CASES / "amount-corrected-2.csv")
    assert (stopped.exit_code, "error: Row 3 changes import:deposit:" in stopped.stderr) == (
        2,
        True,
    )
    replaced = run("cash", CASES / "amount-corrected-2.csv", "--replace", "a typo")
    assert re.search(r"Earlier rows cancelled +1\n", replaced.stdout)
    assert cli_json("account", "0012", "--db", sqlite_db)["cash"] == 50 * M


def test_a_replacement_and_its_sources_on_postgresql(new_postgres, csv_file):
    with Ledger(new_postgres()) as books:
        accounts = (f"{it},N,legal,{DAY}" for it in ("0012", "0340"))
        books.import_file("accounts", csv_file("account,name,kind,date", *accounts))
        first = books.import_file("cash", csv_file(*cash(A, B, C)[1:]))
        second = books.import_file("cash", csv_file(*cash(A, B_CORRECTED, C)[1:]), **WHY)
        assert books.import_file("cash", csv_file(*cash(A, B, C)[1:])).applied == 0
        for report, left in ((first, 51), (second, 0)):
            assert books.apply([cancel(report.id)], dry_run=True).notes
            books.apply([cancel(report.id)])
            assert books.account("0012").cash == left


def test_one_customers_extract_does_not_lack_the_rows_of_others(market, take):
    take(*cash(A, B, "08:30,0340,300"))
    rows = f"{DAY} 08:00,1", f"{DAY} 09:00,20"
    assert take("cash", "at,amount", *rows, defaults={"account": "0012"}).duplicates == 2


@pytest.mark.parametrize(
    ("column", "settings"),
    [
        ("deposit", {}),
        ("amount", {"direction": "deposit"}),
        ("amount", {"defaults": {"type": "deposit"}}),
    ],
)
def test_a_file_of_deposits_does_not_lack_withdrawals(market, take, column, settings):
    take(*cash(A, "08:30,0340,-300", B))
    take("cash", f"at,account,{column}", *cash(A, B, C)[2:], **settings)
    assert deposited(market) == [21, 0]


def test_a_replacement_in_a_locked_period_needs_a_reason_to_restate(market, take):
    take(*cash(A, B, C))
    market.books.apply([{"type": "lock_period", "id": "lock", "at": "1402/01/21", "through": DAY}])
    assert take(*cash(A, B)).duplicates == 2
    for rows in ((A, C), (A, B_CORRECTED, C)):
        with pytest.raises(InputError, match="--restate"):
            take(*cash(*rows), **WHY)
    assert deposited(market) == [21, 300]
    take(*cash(A, B_CORRECTED, C), **WHY, restate="the bank's letter")
    assert deposited(market) == [51, 300]
    assert {it.restate for it in market.books.backdated()} >= {"the bank's letter"}


@pytest.mark.parametrize("rows", [(A, C), (A, "09:00,0340,900", C), (A, "09:00,0012,90", C)])
def test_a_replacement_that_takes_much_from_a_customer_waits_whole(market, take, rows):
    take(*cash(A, "09:00,0012,900", C))
    policy = {"type": "set_approvals", "id": "policy", "at": "1402/01/21", "types": []}
    market.books.apply([policy | {"effects_over": 500}])
    held = take(*cash(*rows), **WHY)
    assert (held.needs_approval, deposited(market)) == (True, [901, 300])
    approve(market, held.proposal)
    paid = [row.split(",")[1:] for row in rows]
    assert deposited(market) == [sum(int(n) for a, n in paid if a == it) for it in ("0012", "0340")]


def test_cancelling_a_price_file_warns_of_later_files_which_then_go_in_again(market, take):
    rows = "date,symbol,price", f"{DAY},GB29OR02,19600000", "1402/01/21,GB29OR02,19700000"
    first, _ = take("prices", *rows[:2]), take("prices", *rows)
    [note] = market.books.apply([cancel(first.id)], dry_run=True).notes
    assert "even if a later file gave it too" in note
    market.books.apply([cancel(first.id)])
    take("prices", *rows)
    assert market.books.price("GB29OR02", at=DAY).settlement == 19_600_000


@pytest.mark.parametrize("corrected", ["09:00,0012,50,7", "09:00,0340,20,7"])
def test_a_reissued_row_with_its_old_reference_is_advised_to_replace(market, take, corrected):
    header = "at,account,amount,reference"
    take("cash", header, f"{DAY} 09:00,0012,20,7")
    with pytest.raises(InputError, match="import the file with --replace REASON") as refused:
        take("cash", header, f"{DAY} {corrected}")
    assert "import again" not in str(refused.value)
    take("cash", header, f"{DAY} {corrected}", **WHY)
    assert deposited(market) == ([50, 0] if "0012" in corrected else [0, 20])


def test_a_row_that_corrects_a_command_is_advised_to_cancel_it(market, take):
    deposit = {"type": "deposit", "id": "d", "at": f"{DAY} 09:00", "account": "0012", "amount": 20}
    market.books.apply([deposit | {"reference": "7"}])
    with pytest.raises(InputError, match="cancel the recorded one and import again") as refused:
        take("cash", "at,account,amount,reference", f"{DAY} 09:00,0012,50,7")
    assert "--replace" not in str(refused.value)
