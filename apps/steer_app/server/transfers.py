"""Files between the browser and the server, streamed, so that their size does not matter."""

import secrets
from pathlib import Path
from urllib.parse import quote

from tornado.web import HTTPError, RequestHandler, stream_request_body

from steer.support import limits
from steer_app.framework.workspace import Workspace

_BLOCK = 1 << 20


class _Transfer(RequestHandler):
    def initialize(self, workspace: Workspace) -> None:
        self.workspace = workspace


class Download(_Transfer):
    async def get(self, key: str) -> None:
        path = self.workspace.downloads.get(key)
        if path is None or not path.is_file():
            raise HTTPError(404)
        self.set_header("Content-Type", "application/octet-stream")
        self.set_header("Content-Disposition", f"attachment; filename*=UTF-8''{quote(path.name)}")
        with path.open("rb") as file:
            while block := file.read(_BLOCK):
                self.write(block)
                await self.flush()


@stream_request_body
class Upload(_Transfer):
    """PUT /upload?name=… keeps the body until the app closes, and replies with {"key": …}."""

    def prepare(self) -> None:
        if self.request.method != "PUT":
            raise HTTPError(405)
        self.request.connection.set_max_body_size(limits.MOST_FILE_BYTES)  # type: ignore[union-attr]
        self._path = self.workspace.scratch_path(
            secrets.token_hex(8), self.get_query_argument("name")
        )
        self._file = self._path.open("wb")

    def data_received(self, chunk: bytes) -> None:
        self._file.write(chunk)

    def put(self) -> None:
        self._file.close()
        self.workspace.uploads[self._path.parent.name] = self._path
        self.write({"key": self._path.parent.name})

    def on_connection_close(self) -> None:
        super().on_connection_close()
        if hasattr(self, "_file") and not self._file.closed:
            self._file.close()
            Path(self._file.name).unlink()
