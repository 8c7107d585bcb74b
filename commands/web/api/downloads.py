"""The parameters that turn a list into a file."""

from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request, Response

from commands.presenting.list_definition import SheetFormat
from commands.presenting.list_files import list_document
from commands.web.api.callers import Books, Caller, language_of
from commands.web.api.parameters import View
from commands.web.api.responses import file_response
from ledger.errors import InputError
from ledger.wording import Language

Form = Annotated[
    Literal["json", SheetFormat], Query(alias="format", description="A file has the whole list.")
]
Lang = Annotated[
    Language | None, Query(description="A file's language; by default, as Accept-Language says.")
]


class _Download:
    def __init__(
        self,
        request: Request,
        books: Books,
        caller: Caller,
        view: View,
        form: Form = "json",
        lang: Lang = None,
    ) -> None:
        self._request, self._books, self._view, self._form = request, books, view, form
        self._is_for_customer = not caller.is_staff
        self._language: Language = lang or language_of(request)

    def answer(self, name: str, /, **arguments: Any) -> Response | None:
        """The list as a file, or None if JSON is wanted."""
        if self._form == "json":
            return None
        for paging in ("offset", "limit"):
            if paging in self._request.query_params:
                raise InputError("sheet.not_paged", field=paging)
        arguments |= self._view.when
        document = list_document(
            self._books,
            name,
            self._form,
            self._language,
            customer_copy=self._is_for_customer,
            **arguments,
        )
        return file_response(document, self._view.headers)


Download = Annotated[_Download, Depends(_Download)]
