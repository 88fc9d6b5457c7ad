"""Taking each question or batch once, however often its button is pressed."""

import time

from steer_app.framework.session import Session

DOUBLE_PRESS = 0.4  # seconds; nobody reads a document sooner


class Turns:
    """Numbers what is put to the person. Its controls send that number back."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.number = 0
        self._taken: int | None = None
        self._gesture, self._at = "", 0.0

    def advance(self) -> None:
        self.number += 1

    def is_open(self, number: int, gesture: str = "") -> bool:
        """Whether a press is meant for what is being asked now.

        The second half of a double press can arrive during the work that the first began, or after
        the next question is on screen, where only its haste gives it away.
        """
        if number != self.number:
            if number != self._taken:
                self._session.tell("The page had just moved on, so that was not taken. Look again.")
            return False
        if number == self._taken and self._session.pending:
            return False
        return not (gesture == self._gesture and time.monotonic() - self._at < DOUBLE_PRESS)

    def take(self, gesture: str) -> None:
        self._taken, self._gesture, self._at = self.number, gesture, time.monotonic()
