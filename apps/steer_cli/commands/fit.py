from pathlib import Path
from typing import Any

import click

from steer.support import counted, quoted_list
from steer_cli.reading import read, reading_options
from steer_cli.terminal import PATH, note, overwrite_option, progress_line, say, scheduler_option


@click.command("fit")
@click.argument("file", type=PATH)
@click.option(
    "-o", "--output", metavar="PROJECT", type=PATH, required=True, help="The project file to write."
)
@click.option(
    "--topics",
    metavar="K | CODEBOOK",
    default="20",
    show_default=True,
    help="How many topics; or a table of two columns, with a name and a description for each.",
)
@click.option(
    "--other-topics", metavar="N", default=0, help="With a codebook: how many more to discover."
)
@click.option(
    "--embeddings",
    metavar="SOURCE",
    default="auto",
    show_default=True,
    help="auto (word vectors, for English), none, a .npy or Parquet file with a row for each "
    "document, or the name or folder of a sentence-transformers or model2vec model.",
)
@click.option(
    "--sample",
    metavar="N",
    type=click.IntRange(min=2),
    help="Fit N documents, drawn at random from a collection of any size. `steer infer` labels the rest.",
)
@reading_options
@click.option("--seed", metavar="N", default=0, show_default=True)
@click.option("--language", metavar="CODE", help="Such as en, de or zh. Default: detect.")
@click.option(
    "--chunk", metavar="N", type=int, help="Model long documents in pieces of about N words."
)
@click.option("--lemmas", is_flag=True, help="Count all forms of a word as one.")
@click.option("--phrases", is_flag=True, help="Find phrases such as “social security”.")
@click.option(
    "--strip",
    multiple=True,
    metavar="KIND",
    help="Ignore quotes, signatures, copyright, urls or markup; repeatable. Default: urls in conversations; none turns that off.",
)
@click.option(
    "--stop", "stop_words", multiple=True, metavar="WORD", help="Another stop word; repeatable."
)
@click.option("--min-documents", metavar="N", type=int, help="Drop words in fewer documents.")
@click.option(
    "--max-share", metavar="X", type=float, help="Drop words in a larger share of documents."
)
@click.option("--sweeps", metavar="N", type=int, help="Default: until converged.")
@click.option(
    "--start",
    type=click.Choice(["clusters", "random", "tomotopy"]),
    default="clusters",
    show_default=True,
)
@click.option("--workers", metavar="N", type=int, help="Threads. The model does not depend on it.")
@scheduler_option
@overwrite_option
def command(file: Path, output: Path, **given: Any) -> None:
    """Fit a model to a file or folder, and save it as a project."""
    from steer.analysis.topics import too_few_topics
    from steer.corpus import dictionary_notes
    from steer.model import check_settings, checked_codebook
    from steer.project import Project
    from steer.support import check_free

    check_free(output, given["overwrite"])
    given["topics"] = _topics(given["topics"])
    count = checked_codebook(given["topics"], given["other_topics"])[1]
    check_settings(count, *(given[name] for name in ("seed", "sweeps", "workers")))
    given["strip"] = [kind for kind in given["strip"] if kind != "none"] if given["strip"] else None
    reading = read(file, given, given.pop("sample"))
    with (
        progress_line() as progress,
        Project.create(output, reading, progress=progress, **given) as project,
    ):
        corpus, topics = project.model.corpus, len(project.model.topic_ids)
    note(dictionary_notes(corpus.collection.settings))
    if empty := int((corpus.lengths == 0).sum()):
        note([f"No word to model in {counted(empty, 'document')}, kept with the status “empty”."])
    if more := too_few_topics(project.model):
        note([f"The documents seem to have many more than {topics} subjects. Try --topics {more}."])
    sizes = f"{counted(len(corpus.ids), 'document')}, {counted(len(corpus.vocabulary), 'word')}"
    say(f"Saved {output}: {counted(topics, 'topic')}, {sizes}. Next: steer open {output}")


def _topics(value: str) -> int | dict[str, str]:
    try:
        return int(value)
    except ValueError:
        if not Path(value).is_file():
            message = f"{value!r} is neither a whole number nor a codebook's file."
            raise click.BadParameter(message, param_hint="'--topics'") from None
    from steer.model import read_codebook

    codebook, notes = read_codebook(Path(value))
    note(
        [*notes, f"The codebook has {counted(len(codebook), 'topic')}: {quoted_list(codebook, 3)}."]
    )
    return codebook
