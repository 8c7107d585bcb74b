"""What the operator is told about a typed fact that a file gives too."""

import pytest

from commands import InputError
from tests.commands.imports.duplicates.test_duplicates import (
    CASH,
    DAY,
    TRADES,
    cancel,
    deposit,
    fill,
    row,
)
from tests.commands.imports.duplicates.test_reissues import deposited

BANK = "cash", CASH, f"{DAY} 08:10,0012,500,660101", f"{DAY} 08:20,0340,70,660102"


@pytest.fixture
def answered(market, take):
    """Row 2 was said to be the typed deposit."""
    market.books.apply([deposit("typed", "08:05")])
    take(*BANK, same="2")
    return market


@pytest.mark.parametrize("language", ["en", "fa"])
@pytest.mark.parametrize("options", [{}, {"same": "2"}])
def test_a_row_comes_back_after_its_typed_deposit_is_cancelled(answered, take, options, language):
    answered.books.apply([cancel("typed")])
    with pytest.raises(InputError) as refused:
        take(*BANK, **options)
    advice = refused.value.words(language)
    assert "--again" in advice
    assert {"en": "row 2", "fa": "ردیف 2"}[language] in advice
    take(*BANK, again=True)
    assert deposited(answered) == [500, 70]


def test_the_row_may_instead_stay_out(answered, take):
    answered.books.apply([cancel("typed")])
    with pytest.raises(InputError, match="--leave-out 2"):
        take(*BANK, same="2")
    take(*BANK, same="2", leave_out="2")
    assert deposited(answered) == [0, 70]


def test_a_wrong_answer_can_be_changed(answered, take):
    with pytest.raises(InputError, match=r"did not book then: row 2\..*add --again"):
        take(*BANK, new="2")
    take(*BANK, new="2", again=True)
    assert deposited(answered) == [1000, 70]


@pytest.mark.parametrize("language", ["en", "fa"])
@pytest.mark.parametrize(
    ("typed", "file"),
    [
        (deposit("typed", "08:10", reference="660101"), BANK),
        (fill("typed"), ("trades", TRADES, row(reference="7001"))),
    ],
)
def test_a_preview_names_the_file_that_gave_the_fact_too(market, take, typed, file, language):
    market.books.apply([typed])
    report = take(*file)
    [note] = market.books.apply([cancel("typed")], dry_run=True).notes
    assert "'typed'" in note.words(language)
    assert f"'{report.name}'" in note.words(language)
    market.books.apply([cancel(report.id)])
    assert market.books.apply([cancel("typed")], dry_run=True).notes == ()


def test_a_preview_names_the_command_that_gave_a_row_too(market, take):
    take(*BANK)
    market.books.apply([deposit("typed", "08:10", reference="660101")])
    imported = next(it for it in market.books.events() if it.data.get("amount") == 500)
    [note] = market.books.apply([cancel(imported.command_id)], dry_run=True).notes
    assert note.startswith("'typed' gave")


def test_a_preview_is_silent_about_an_earlier_cancellation(answered):
    assert len(answered.books.apply([cancel("typed")], dry_run=True).notes) == 1
    answered.books.apply([cancel("typed")])
    assert answered.books.apply([deposit("later", "15:00", amount=9)], dry_run=True).notes == ()
