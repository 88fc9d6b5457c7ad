"""Scripts: edits as JSON Lines. A line is one edit, or a list of edits applied as one."""

import json
from collections.abc import Iterable, Sequence

from steer.support.errors import SteerError

from .base import Edit, parse_json


def write_script(steps: Iterable[Sequence[Edit]]) -> str:
    lines = ([edit.to_dict() for edit in step] for step in steps)
    return "".join(
        json.dumps(line[0] if len(line) == 1 else line, ensure_ascii=False) + "\n" for line in lines
    )


def read_script(text: str) -> list[tuple[int, list[Edit]]]:
    """(line number, edits) for each step. Every line is checked before any is returned."""
    steps = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            data = parse_json(line)
            steps.append(
                (
                    number,
                    [Edit.from_dict(item) for item in (data if isinstance(data, list) else [data])],
                )
            )
        except SteerError as error:
            raise SteerError(f"Line {number}: {error}") from None
    return steps
