"""The labels and hints on forms. Anything that the catalogue lacks is shown by its name."""

from commands.presenting.labels import first_of, spelled_out
from ledger.rules.flags import CODES
from ledger.wording import Language


def title(kind: str, language: Language) -> str:
    return first_of([f"form.{kind}"], language) or spelled_out(kind)


def field_label(kind: str, path: str, language: Language) -> str:
    """The first that exists of `input.TYPE_NAME`, `input.NAME` and the general word for NAME."""
    name = _name_in(path)
    codes = [f"input.{kind}_{name}", f"input.{name}", f"word.{name}", f"kind.{name}"]
    return first_of([*codes, f"setting.{name}"], language) or spelled_out(name)


def hint(kind: str, path: str, language: Language) -> str | None:
    """The hint for a field or, with an empty path, for the whole form."""
    name = _name_in(path)
    return first_of([f"hint.{kind}_{name}", f"hint.{name}"] if path else [f"hint.{kind}"], language)


def choice_label(value: str, language: Language) -> str:
    name = value.replace("-", "_")
    codes = [f"input.is_{name}", f"form.{name}", f"word.{name}", f"kind.{name}"]
    return first_of([*codes, f"account_state.{name}"], language) or value


def rule_label(name: str, language: Language) -> str:
    """The label of a finding's code, given that code or one of its rules."""
    code = CODES.get(name, name)
    return first_of([f"rule.{code}"], language) or choice_label(code, language)


def topic_label(topic: str, language: Language) -> str:
    return first_of([f"topic.{topic.replace('.', '_')}"], language) or topic


def setting_label(name: str, language: Language) -> str:
    """The label of an option for reading a file."""
    return first_of([f"setting.{name}", f"word.{name}"], language) or spelled_out(name)


def _name_in(path: str) -> str:
    """The last part of a path that is not a symbol: `prices` for `prices.GB29OR02`."""
    return next((part for part in reversed(path.split(".")) if part == part.lower()), path)
