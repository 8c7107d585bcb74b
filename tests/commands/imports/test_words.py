"""The word files are edited by hand, so a slip in them must show here."""

import re

import pytest

from commands.imports.kinds import CLEARING, SCHEMAS
from commands.imports.words import _rules_of, means, word_file
from tests.support import ROOT

MEANINGS = word_file("meanings")
FINDS = {"is", "starts", "ends", "has", "includes"}
KEYS = FINDS | {"may_start", "may_end", "and_has", "unless", "excludes", "ignoring"}


@pytest.mark.parametrize("meaning", MEANINGS)
def test_a_rule_has_known_keys_and_finds_its_own_phrases(meaning):
    for rule in MEANINGS[meaning]:
        assert rule.keys() <= KEYS
        assert all(isinstance(it, list) for it in rule.values())
        assert {*rule.get("includes", ()), *rule.get("excludes", ())} <= MEANINGS.keys()
        needed = rule.get("and_has", [""])[0]
        phrases = [it for key in FINDS - {"includes"} for it in rule.get(key, ())]
        assert [it for it in phrases if not means(f"{it} {needed}".strip(), meaning)] == []


def test_every_meaning_that_the_code_asks_for_exists():
    source = "".join(it.read_text("utf-8") for it in (ROOT / "commands/imports").rglob("*.py"))
    asked = set(
        re.findall(r'"(\w+)"', "".join(re.findall(r'means\([^"\n]*((?:"\w+"(?:, )?)+)\)', source)))
    )
    for schema in (*SCHEMAS.values(), CLEARING):
        asked |= {
            *schema.control_columns,
            *filter(None, (it.ambiguous_with for it in schema.fields)),
        }
    assert len(asked) > 40
    assert asked <= MEANINGS.keys()


def test_no_word_means_both_done_and_not_done():
    assert [it for it in MEANINGS["not_done"][0]["is"] if means(it, "done")] == []
    assert [it for it in MEANINGS["done"][0]["is"] if means(it, "not_done")] == []


def test_a_meaning_that_is_read_alone_is_as_in_the_whole_file():
    assert {name: _rules_of(name) for name in MEANINGS} == MEANINGS
