from pathlib import Path
from typing import Any

import click

from steer.support import counted
from steer_cli.reading import read, reading_options
from steer_cli.terminal import PATH, note, overwrite_option, progress_line, say


@click.command("import")
@click.argument("model", type=PATH)
@click.option(
    "-o", "--output", metavar="PROJECT", type=PATH, required=True, help="The project file to write."
)
@click.option(
    "--documents",
    metavar="FILE",
    type=PATH,
    help="The documents. A topic-word matrix needs them; other models take ids and metadata from them.",
)
@reading_options
@click.option(
    "--words", metavar="FILE", type=PATH, help="The matrix's words, one a line, if it lacks them."
)
@overwrite_option
def command(
    model: Path,
    output: Path,
    documents: Path | None,
    words: Path | None,
    overwrite: bool,
    **given: Any,
) -> None:
    """Start a project from a model that another tool trained.

    MODEL is MALLET's state file, a saved tomotopy LDA model, or a topic-word matrix (.csv, .tsv,
    .npz or .npy).
    """
    from steer.importing import import_model
    from steer.support import check_free

    check_free(output, overwrite)
    reading = read(documents, given) if documents else None
    with (
        progress_line() as progress,
        import_model(
            output, model, documents=reading, words=words, overwrite=overwrite, progress=progress
        ) as project,
    ):
        made, notes = project.model, project.origin["notes"]
    note(line for line in notes if not reading or line not in reading.notes)
    sizes = f"{counted(len(made.topic_ids), 'topic')}, {counted(len(made.corpus.ids), 'document')}"
    say(f"Saved {output}: {sizes}. Next: steer open {output}")
