"""The app's own files: scripts, style sheets and the icon."""

from pathlib import Path

import htpy as h
from tornado.web import StaticFileHandler

ASSETS = Path(__file__).parents[1] / "assets"
# Python takes these from Windows' registry, where other programs leave wrong ones that browsers refuse.
TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".json": "application/json",
}


def style_sheets() -> list[Path]:
    """Every style sheet, the shared one first."""
    return sorted((ASSETS / "styles").glob("*.css"), key=lambda path: (path.stem != "base", path))


def icon(prefix: str) -> str:
    return str(h.link(rel="icon", href=f"{prefix}/assets/icon.svg"))


def head(prefix: str) -> str:
    """What a page under a `prefix` needs in its head, besides its `icon`."""
    tags = [
        h.meta(name="viewport", content="width=device-width, initial-scale=1"),
        h.meta(name="steer-base", content=prefix),
        *(
            h.link(rel="stylesheet", href=f"{prefix}/assets/styles/{p.name}")
            for p in style_sheets()
        ),
    ]
    return str(h.fragment[tags])


class Assets(StaticFileHandler):
    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")  # another version may have had this port

    def get_content_type(self) -> str:
        return TYPES.get(Path(self.path).suffix) or super().get_content_type()
