"""The part of the browser's address that says where the person is, such as #documents?topic=3&search=gold."""

from contextlib import suppress
from urllib.parse import parse_qsl, urlencode

from steer.support import SteerError
from steer_app.framework.navigation import ALL, HOME, START
from steer_app.framework.session import Session, opening_topic

from .document import DocumentSheet


def address_of(session: Session) -> str:
    """A page with a search box keeps what is in it as `query`."""
    if session.page == START or session.workspace.project is None:
        return START
    selection, sheet = session.selection, session.sheet
    parts = {
        "topic": selection.topic if selection.topic != opening_topic(session.model) else None,
        "word": selection.word if session.page in ("words", "map") else None,
        "document": selection.document if session.page == "documents" else None,
        "reading": sheet.document if isinstance(sheet, DocumentSheet) else None,
        "search": getattr(session.pages.get(session.page), "query", "") or None,
    }
    query = urlencode({name: value for name, value in parts.items() if value is not None})
    return f"{session.page}?{query}".removesuffix("?")


def visit(session: Session, address: str) -> None:
    """Go to an `address`, passing over whatever in it this version does not have."""
    page, _, query = address.partition("?")
    if session.workspace.project is None:
        return
    parts, selection = dict(parse_qsl(query)), session.selection
    page = page if page in ALL and not (page == START and session.workspace.borrowed) else HOME
    topics = {str(topic): topic for topic in session.model.topic_ids}
    selection.topic = topics.get(parts.get("topic", ""))
    if page in ("words", "map"):
        selection.word = parts.get("word")
    if page == "documents":
        selection.document = parts.get("document")
    selection.prune(session.model)
    session.go(page)
    if hasattr(view := session.view(page), "query"):
        view.query = parts.get("search", "")
    if "reading" in parts:
        with suppress(SteerError):
            session.sheet = DocumentSheet(session, parts["reading"])
