"""Work done while the browser is still loading, and while the person takes their first look."""

from importlib import import_module

from steer.analysis.documents import document_places
from steer.analysis.topics import topic_quality
from steer.edits import warm_up
from steer_app.framework.navigation import ALL, HOME, START
from steer_app.framework.workspace import Workspace

_PATIENCE = 5  # seconds; with no browser in sight by then, nothing is kept waiting


def prepare(workspace: Workspace) -> None:
    project = workspace.project
    import_module(f"steer_app.pages.{HOME if project else START}")
    if project:
        topic_quality(project.model)
    workspace.drawn.wait(_PATIENCE)  # loading kernels holds the interpreter lock for a second
    warm_up()
    for page in ALL:
        import_module(f"steer_app.pages.{page}")
    if project:
        import_module("statsmodels.stats.multitest")
        document_places(project.model)
