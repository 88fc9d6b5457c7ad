from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from steer import SteerError
from steer_cli.reading import read, reading_options
from steer_cli.terminal import PATH, print_table, progress_line, say, scheduler_option

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = ("accuracy_on_new_texts", "accuracy", "nmi", "purity", "ari", "coherence")


@click.command("simulate")
@click.argument("file", type=PATH)
@click.option(
    "--label", metavar="COL", required=True, help="The column that the oracle answers from."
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
    "method. Repeatable. Default: informative and random.",
)
@click.option("--seeds", metavar="N", default=3, show_default=True)
@click.option("--questions", metavar="N", default=100, show_default=True)
@click.option("--topics", metavar="K", type=int, help="Default: the number of labels.")
@click.option(
    "--mistakes",
    metavar="SHARE",
    type=click.FloatRange(0, 1),
    default=0.0,
    help="How often the oracle is wrong.",
)
@click.option(
    "--workers", metavar="N", type=int, help="Trials at once. Default: one for each core."
)
@reading_options
@scheduler_option
def command(file: Path, label: str, folder: Path, mistakes: float, **given: Any) -> None:
    """Teach models with a simulated oracle, and measure them.

    Run it again with the same folder to resume, or to add strategies or seeds.
    """
    from steer.teach import mistaken, simulate, truthful

    if label in given["text"]:
        raise SteerError("The label cannot also be the text: the model would read the answers.")
    reading, oracle = read(file, given), mistaken(mistakes) if mistakes else truthful
    with progress_line() as progress:
        table = simulate(reading, label, oracle=oracle, folder=folder, progress=progress, **given)
    _write(table, folder)
    means = table.groupby(["strategy", "questions"], sort=False).mean()
    print_table(
        [
            "strategy",
            "new texts at start",
            "new texts",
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
                        *rows.iloc[-1][
                            [*_MEASURES, "accuracy_without_answers", "seconds_per_question"]
                        ],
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

    with new_file(folder / "results.csv", overwrite=True) as path:
        table.to_csv(path, index=False)
    for measure in _MEASURES:
        series = []
        for name, rows in table.groupby("strategy", sort=False):
            mean, error = (rows.groupby("questions")[measure].agg(how) for how in ("mean", "sem"))
            series.append(
                Series(
                    str(name), mean.to_frame("value").assign(low=mean - error, high=mean + error)
                )
            )
        title = "Mean and standard error over the seeds"
        chart = Lines(
            title, "Questions answered", measure.replace("_", " "), series, from_zero=False
        )
        with new_file(folder / f"{measure}.svg", overwrite=True) as path:
            print_chart(chart, path)
