"""The entry point: finds the command, and turns every expected failure into one line."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import FrameType

import click

from steer import SteerError, __version__

COMMANDS = (
    "demo",
    "open",
    "inspect",
    "fit",
    "import",
    "topics",
    "apply",
    "history",
    "check",
    "infer",
    "export",
    "compare",
    "effects",
    "simulate",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(
            f".commands.{cmd_name.replace('import', 'import_')}", __package__
        ).command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="steer")
def cli() -> None:
    """Correct a topic model by hand. New here? Try `steer demo`."""


@contextmanager
def _stopping_tidily() -> Iterator[None]:
    """Treat a closed terminal or a request to end like Ctrl-C, so that temporary files are removed."""
    numbers = [getattr(signal, name, None) for name in ("SIGHUP", "SIGTERM", "SIGBREAK")]
    # One that is ignored, as under nohup, stays ignored.
    taken = [number for number in numbers if number and signal.getsignal(number) == signal.SIG_DFL]
    taken = taken if threading.current_thread() is threading.main_thread() else []

    def stop(number: int, frame: FrameType | None) -> None:
        for one in taken:  # a closing terminal can send two, and the second would stop the tidying
            signal.signal(one, signal.SIG_IGN)
        interrupt = signal.getsignal(signal.SIGINT)
        (interrupt if callable(interrupt) else signal.default_int_handler)(signal.SIGINT, frame)

    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def main(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # piped output on Windows is in a legacy code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with _stopping_tidily():
            return cli.main(arguments, "steer", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return 0
    except click.ClickException as error:
        return _fail(f"{error.format_message()} See --help.")
    except SteerError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("There is not enough memory for this. Try fewer documents or fewer topics.")
    except (click.Abort, KeyboardInterrupt):
        with suppress(OSError):  # the terminal may be gone
            click.echo("steer: stopped. Everything reported as done is saved.", err=True)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _fail(message: str) -> int:
    from .terminal import printable

    click.echo(f"steer: {printable(message)}", err=True)
    return 2
