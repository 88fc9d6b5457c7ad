from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING

import click

from steer_cli.terminal import PATH, overwrite_option, say

if TYPE_CHECKING:
    from steer.model import Model


@click.command("compare")
@click.argument("a")
@click.argument("b")
@click.option(
    "-o", "--output", metavar="OUT.html", type=PATH, help="Also write the charts, as one web page."
)
@overwrite_option
def command(a: str, b: str, output: Path | None, overwrite: bool) -> None:
    """Say what differs between two models.

    A and B are project files. Add a version's number or name to choose one other than the
    current: steer compare news.steer@0 news.steer
    """
    from steer.analysis.compare import compare
    from steer.support import SteerError, check_free, quoted

    if output is not None:
        if output.suffix.lower() not in (".html", ".htm"):
            raise SteerError(f"{quoted(output)} will be a web page. End its name with .html.")
        check_free(output, overwrite)
    (first, label_a), (second, label_b) = _load(a), _load(b)
    comparison, labels = compare(first, second), (label_a, label_b)
    for line in (f"A: {label_a}", f"B: {label_b}", *comparison.sentences):
        say(line)
    if output is not None:
        from steer_app.pages.history.standalone import write_comparison

        write_comparison(comparison, output, labels, overwrite=overwrite)
        say(f"Saved {output}.")


def _load(argument: str) -> tuple["Model", str]:
    from steer.project import Project

    path, version = _split(argument)
    with Project.open(path, read_only=True) as project:
        model = project.model
        if version:
            model = project.model_at(int(version) if version.isdecimal() else version)
    return model, f"{path.name}, version {model.version}"


def _split(argument: str) -> tuple[Path, str]:
    """The file and the version. Either name may have an @ of its own."""
    cuts = [place for place, character in enumerate(argument) if character == "@"]
    for cut in [len(argument), *reversed(cuts)]:
        if isfile(argument[:cut]):
            return Path(argument[:cut]), argument[cut + 1 :]
    return Path(argument), ""
