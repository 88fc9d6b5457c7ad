from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from steer import SteerError
from steer_cli.reading import read, reading_options
from steer_cli.terminal import PATH, print_table, progress_line, say, scheduler_option

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = ("accuracy_on_new_texts", "accuracy", "nmi", "purity", "ari", "coherence")
_CONTROLS = {
    "no edits": "new_texts_without_edits",
    "a classifier with as many random labels": "new_texts_by_classifier",
}
_PRINTED = [
    _MEASURES[0],
    "new_texts_by_classifier",
    *_MEASURES[1:],
    "accuracy_without_answers",
    "seconds_per_question",
]


@click.command("simulate")
@click.argument("file", type=PATH)
@click.option(
    "--label", metavar="COL", required=True, help="The column that the person answers from."
)
@click.option(
    "-o", "--output", "folder", metavar="FOLDER", type=PATH, default="simulation", show_default=True
)
@click.option(
    "--strategy",
    "strategies",
    metavar="NAME",
    multiple=True,
    default=("informative", "random"),
    help="informative, random, max_entropy or min_likelihood; with clda: in front, the published "
    "method. Or a person who corrects by hand: moves, links, links_without_keep, words, "
    "splits_and_merges or mixed. Repeatable. Default: informative and random.",
)
@click.option("--seeds", metavar="N", default=3, show_default=True)
@click.option(
    "--questions", metavar="N", default=100, show_default=True, help="Answers or corrections."
)
@click.option("--topics", metavar="K", type=int, help="Default: the number of labels.")
@click.option(
    "--mistakes",
    metavar="SHARE",
    type=click.FloatRange(0, 1),
    default=0.0,
    help="How often the person is wrong.",
)
@click.option(
    "--workers", metavar="N", type=int, help="Trials at once. Default: one for each core."
)
@reading_options
@scheduler_option
def command(file: Path, label: str, folder: Path, **given: Any) -> None:
    """Teach models with simulated people, and measure them.

    Run it again with the same folder to resume, or to add strategies or seeds.
    """
    from steer.experiment import simulate

    if label in given["text"]:
        raise SteerError("The label cannot also be the text: the model would read the answers.")
    reading = read(file, given)
    with progress_line() as progress:
        table = simulate(reading, label, folder=folder, progress=progress, **given)
    _write(table, folder)
    means = table.groupby(["strategy", "questions"], sort=False).mean()
    print_table(
        [
            "strategy",
            "new texts at start",
            "new texts",
            "by a classifier",
            *_MEASURES[1:],
            "accuracy with no answers",
            "s/question",
        ],
        (
            [
                name,
                *(
                    f"{value:.3f}"
                    for value in (
                        rows[_MEASURES[0]].iloc[0],
                        *rows.iloc[-1][_PRINTED],
                    )
                ),
            ]
            for name, rows in means.groupby("strategy", sort=False)
        ),
    )
    say(f"The table is {folder / 'results.csv'}, and the learning curves are beside it.")


def _write(table: "pd.DataFrame", folder: Path) -> None:
    """These files follow from the trials in the folder, so they are made anew each time."""
    from steer.plots import Lines, Series, print_chart
    from steer.support import new_file

    def curve(name: str, rows: "pd.DataFrame", measure: str) -> Series:
        mean, error = (rows.groupby("questions")[measure].agg(how) for how in ("mean", "sem"))
        band = mean.to_frame("value").assign(low=mean - error, high=mean + error)
        return Series(name, band[mean.notna()])

    strategies = list(table.groupby("strategy", sort=False))
    with new_file(folder / "results.csv", overwrite=True) as path:
        table.to_csv(path, index=False)
    for measure in _MEASURES:
        series = [curve(str(name), rows, measure) for name, rows in strategies]
        if measure == _MEASURES[0]:  # the controls of the first strategy, whose fit most share
            series += [curve(name, strategies[0][1], column) for name, column in _CONTROLS.items()]
        title = "Mean and standard error over the seeds"
        chart = Lines(
            title, "Answers or corrections", measure.replace("_", " "), series, from_zero=False
        )
        with new_file(folder / f"{measure}.svg", overwrite=True) as path:
            print_chart(chart, path)
