"""Help: the Persian guide for the back office and compliance."""

from fastapi import APIRouter, Response

from commands.web.console.guide import guide_html
from commands.web.console.visit import Staff

router = APIRouter()


@router.get("/help")
def guide(visit: Staff) -> Response:
    return visit.page("guide", guide=guide_html())
