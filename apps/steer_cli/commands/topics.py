import json
from pathlib import Path

import click

from steer_cli.terminal import PATH, print_table


@click.command("topics")
@click.argument("project", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
@click.option("--cv", is_flag=True, help="Add the c_v coherence, which takes some seconds.")
def command(project: Path, as_json: bool, cv: bool) -> None:
    """List a project's topics."""
    from steer.analysis.topics import cv_coherence, topic_quality
    from steer.project import Project

    with Project.open(project, read_only=True) as opened:
        model = opened.model
    table = model.topics().join(topic_quality(model)["verdict"]).rename_axis("id")
    if cv:
        table["c_v"] = cv_coherence(model).to_numpy()
    if as_json:
        click.echo(
            json.dumps(
                json.loads(table.reset_index().to_json(orient="records")),
                ensure_ascii=False,
                indent=1,
            )
        )
        return
    print_table(
        ["id", "documents", "of words", "quality", *["c_v"] * cv, "name", "words"],
        (
            [
                topic,
                f"{row['documents']:,}",
                f"{row['share']:5.1%}",
                f"{row['quality']:5.2f} {row['verdict'].lower()}",
                *([f"{row['c_v']:.2f}"] if cv else []),
                row["name"],
                " ".join(row["words"]),
            ]
            for topic, row in table.iterrows()
        ),
    )
