"""The secret in the app's cookie. It outlives a restart, so that open tabs can carry on."""

import hashlib
import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

_LAPSE = 3600  # seconds without a server


class KeptCookie:
    """One for each `place` that is served, kept in a `folder` of the user's own; or, with none, not kept."""

    def __init__(self, folder: Path | None, place: str) -> None:
        self.value, self._path = secrets.token_urlsafe(24), None
        if folder is None:
            return
        name = hashlib.sha256(os.fsencode(place)).hexdigest()[:32]
        self._path = folder / f"{name}.cookie"
        with suppress(OSError, UnicodeError):  # then tabs just need the new address
            folder.mkdir(0o700, parents=True, exist_ok=True)
            for path in folder.glob("*.cookie"):
                if time.time() - path.stat().st_mtime > _LAPSE:
                    path.unlink()
            if self._path.exists() and len(kept := self._path.read_text("ascii")) == len(
                self.value
            ):
                self.value = kept
        self.renew()

    def renew(self) -> None:
        """Record that the server is still running."""
        if self._path is not None:
            with suppress(OSError):
                self._path.touch(0o600)
                self._path.write_text(self.value, "ascii")
