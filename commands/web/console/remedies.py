"""Remedies in the console's words: labelled fields, forms and pages, not flags and commands."""

from dataclasses import dataclass

from commands.imports.tables.options import ReadOptions
from commands.web.console.forms import labels
from commands.web.console.forms.shapes import fields_of, form_of
from ledger.wording import Language, entry_of, said, say
from ledger.wording.remedies import Remedy, RemedyWording, worded_by

# The label of any other option is its entry in setting.toml.
_OPTION_LABELS = {
    "column": "setting.columns",
    "default": "setting.defaults",
    "unit": "word.unit",
    "mapping": "word.mapping",
    "skip": "input.skip",
    "at": "console.report_time",
}
_PAGE_LABELS = {"accounts": "word.accounts", "history": "word.audit"}
_CHOICES = {shape.name: shape.choices for shape in fields_of(ReadOptions)}


def with_remedies(message: object, form: str | None = None, *, language: Language) -> str:
    """Say a message on a page. `form` is the type of the command whose form is shown, if any."""
    with worded_by(_ConsoleWording(language, form)):
        return said(message, language)


@dataclass(frozen=True)
class _ConsoleWording(RemedyWording):
    language: Language
    form: str | None

    def words_for(self, remedy: Remedy) -> str:
        match remedy:
            case ("option", name, value):
                if words := self._setting(name.replace("-", "_"), value):
                    return words
            case ("command", name, _):
                return self._say("form", labels.title(name, self.language))
            case ("subcommand", name, _) if name in _PAGE_LABELS:
                return self._say("page", say(_PAGE_LABELS[name], self.language))
            case ("field", name, _) if self.form and name in (it.name for it in form_of(self.form)):
                return self._say("label", labels.field_label(self.form, name, self.language))
        return super().words_for(remedy)

    def code_for(self, code: str) -> str:
        own = f"advice.{code.replace('.', '_')}"
        return own if entry_of(own) else code

    def _setting(self, name: str, value: str) -> str | None:
        code = _OPTION_LABELS.get(name, f"setting.{name}")
        if not entry_of(code):
            return None
        label = say(code, self.language)
        if value in _CHOICES.get(name, ()):
            return self._say("choice", label, choice=labels.choice_label(value, self.language))
        return f"{self._say('label', label)} {value}".rstrip()

    def _say(self, entry: str, label: str, **figures: str) -> str:
        return say(f"advice.{entry}", self.language, label=label, **figures)
