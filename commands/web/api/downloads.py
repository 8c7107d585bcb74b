"""The parameters that turn a list into a file."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Response

from commands.presenting.as_of import AsOf
from commands.presenting.list_definition import SheetFormat
from commands.presenting.list_files import list_document
from commands.web.api.callers import Authenticated, language_of
from commands.web.api.parameters import view_headers
from commands.web.responses import file_response
from ledger.errors import InputError
from ledger.wording import Language

Form = Annotated[
    Literal["json", SheetFormat], Query(alias="format", description="A file has the whole list.")
]
Lang = Annotated[
    Language | None, Query(description="A file's language; by default, as Accept-Language says.")
]


@dataclass(frozen=True)
class _Download:
    caller: Authenticated
    form: Form = "json"
    lang: Lang = None

    def answer(self, name: str, view: AsOf, /, **arguments: Any) -> Response | None:
        """The list as a file, or None if JSON is wanted."""
        if self.form == "json":
            return None
        request, books = self.caller.request, self.caller.books
        for paging in ("offset", "limit"):
            if paging in request.query_params:
                raise InputError("sheet.not_paged", field=paging)
        language = self.lang or language_of(request)
        arguments |= {"customer_copy": not self.caller.principal.is_staff, **view.when}
        document = list_document(books, name, self.form, language, **arguments)
        return file_response(document, view_headers(*view))


Download = Annotated[_Download, Depends(_Download)]
