"""Work done while the browser is still loading, and while the person takes their first look."""

import gc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module

from steer.analysis.documents import document_places
from steer.analysis.english import is_english, tagger
from steer.analysis.topics import topic_quality
from steer.edits import warm_up, warm_up_counting
from steer.support import SteerError
from steer_app.framework.navigation import ALL, HOME, START
from steer_app.framework.workspace import Workspace


def prepare_first_page(workspace: Workspace) -> None:
    """Reading the file mostly leaves the interpreter free, so the kernels are loaded meanwhile."""
    import_module(f"steer_app.pages.{HOME if workspace.project else START}")
    if workspace.project:
        model = workspace.project.model
        # The page will say what is wrong with the file.
        with ThreadPoolExecutor(1) as aside, suppress(SteerError):
            aside.submit(warm_up_counting)
            topic_quality(model)


def prepare(workspace: Workspace) -> None:
    warm_up()
    for page in ALL:
        import_module(f"steer_app.pages.{page}")
    gc.freeze()  # or each full collection would walk all those modules, in the middle of a click
    if project := workspace.project:
        with suppress(SteerError):
            document_places(project.model)
            project.annotated.prepare(project.model.corpus.collection)
            if is_english(project.model.corpus.collection):
                tagger()
