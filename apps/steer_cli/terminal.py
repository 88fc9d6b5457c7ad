"""What the commands share: options, progress, and printing other people's text safely."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from steer.support import Progress, silent

F = TypeVar("F", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def options(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    """Several options as one decorator."""

    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Replace the output if it exists."
)
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")


def printable(text: object) -> str:
    """One line, with nothing in it that a terminal would act on."""
    return _CONTROL.sub(" ", str(text))


def say(text: object) -> None:
    click.echo(printable(text))


def note(lines: Iterable[str]) -> None:
    """Remarks go to standard error, so that standard output stays data."""
    for line in lines:
        click.echo(f"note: {printable(line)}", err=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(len(row[place]) for row in cells) for place in range(len(header))]
    for row in cells:
        click.echo(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )


@contextmanager
def progress_line() -> Iterator[Progress]:
    """A bar on standard error, if a person is there to see it."""
    if not sys.stderr.isatty():
        yield silent
        return

    def show(stage: str, share: float) -> None:
        bar = ("#" * round(20 * share)).ljust(20, ".")
        click.echo(f"\r[{bar}] {stage[:55]:55}", nl=False, err=True)

    try:
        yield show
    finally:
        click.echo("\r" + " " * 79 + "\r", nl=False, err=True)
