"""Rates and names, as people type them."""

from fractions import Fraction

import pytest
from pydantic import TypeAdapter, ValidationError

from commands import BatchError
from ledger.terms import Rate

AT = "1403/09/03 09:00"


@pytest.mark.parametrize(
    "text", ["2.5%", "۲٫۵٪", "٢.٥٪", "٪۲٫۵", "۲٫۵ درصد", " 2.5 % ", "\u200f۲.۵%", "۰٫۰۲۵", ".025"]
)
def test_a_rate_is_read_in_any_script(text):
    assert TypeAdapter(Rate).validate_python(text) == Fraction(1, 40)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("-10%", "is negative"),
        ("\N{MINUS SIGN}۱۰٪", "is negative"),
        ("۲/۵٪", "is not a rate"),
        ("2,5%", "is not a rate"),
        ("2 5%", "is not a rate"),
        ("%5%", "is not a rate"),
        ("0.000000000001%", "is not a rate"),
        ("25", "at most 1"),
        ("1000%", "at most 1"),
        (0.25, "as text"),
    ],
)
def test_a_refused_rate_names_its_cause(given, cause):
    with pytest.raises(ValidationError, match=cause):
        TypeAdapter(Rate).validate_python(given)


def test_a_discount_is_the_same_command_in_either_script(desk):
    desk.open("A", AT)
    discount = {"type": "set_discount", "id": "d", "at": AT, "account": "A"}
    with pytest.raises(BatchError, match="'-10%' is negative"):
        desk.books.apply([discount | {"rate": "-10%"}])
    assert desk.books.apply([discount | {"rate": "۲۵٪"}]).applied == 1
    assert desk.books.apply([discount | {"rate": "0.25"}]).duplicates == 1


VARIANTS = [
    ("مؤسسه", "موسسه", "مؤسسۀ", "مؤسسهٔ", "مؤسسة"),
    ("تأمین", "تامین", "تأمين"),
    ("رضائی", "رضایی", "رضائي"),
    ("مسئول", "مسؤول", "مسوول"),
    ("هیئت", "هیأت", "هیات"),
    ("آرمان", "ارمان", "آرمـــان"),
    ("إحسان", "احسان", "اِحْسان"),
    ("ضیاءالدین", "ضیاالدین", "ضیاء الدین"),
    ("محمّد", "محمد", "\ufee3\ufea4\ufee4\ufeaa"),
]


def test_a_search_finds_every_spelling_of_a_name_and_no_other_name(desk):
    names = {f"{n}-{m}": name for n, same in enumerate(VARIANTS) for m, name in enumerate(same)}
    opening = {"type": "open_account", "at": AT, "kind": "legal"}
    desk.books.apply(opening | {"id": it, "account": it, "name": names[it]} for it in names)
    for same in VARIANTS:
        for sought in same:
            found = desk.books.accounts(search=sought)
            assert tuple(it.name for it in found) == same
            assert desk.books.accounts(account=found[0].account, search=sought) == found[:1]
    assert len(desk.books.accounts(search="مسئ")) == 3
