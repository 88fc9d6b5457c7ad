"""The modules that an earlier manual showed, or that its pickles name, under the names that they had then."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

OLD_PATHS = {
    "steer.analysis.association": "steer.analysis.words.association",
    "steer.analysis.clouds": "steer.analysis.words.clouds",
    "steer.analysis.contexts": "steer.analysis.words.contexts",
    "steer.analysis.curation_duplicates": "steer.analysis.curation.duplicates",
    "steer.analysis.curation_novelty": "steer.analysis.curation.novelty",
    "steer.analysis.curation_words": "steer.analysis.curation.vocabulary",
    "steer.analysis.density": "steer.analysis.documents.density",
    "steer.analysis.distances": "steer.analysis.map.distances",
    "steer.analysis.facets": "steer.analysis.documents.facets",
    "steer.analysis.landscape": "steer.analysis.map",
    "steer.analysis.landscape.association": "steer.analysis.map.association",
    "steer.analysis.landscape.clusters": "steer.analysis.map.clusters",
    "steer.analysis.landscape.terms": "steer.analysis.map.terms",
    "steer.analysis.metadata": "steer.analysis.documents.metadata",
    "steer.analysis.orderings": "steer.analysis.documents.orderings",
    "steer.analysis.proximity": "steer.analysis.documents.proximity",
    "steer.analysis.rankings": "steer.analysis.words.rankings",
    "steer.analysis.relations": "steer.analysis.map.relations",
    "steer.analysis.search": "steer.analysis.documents.searching",
    "steer.analysis.settling": "steer.analysis.compare.settling",
    "steer.analysis.shares": "steer.analysis.documents.shares",
    "steer.analysis.subtopics": "steer.analysis.map.divisions",
    "steer.analysis.telling": "steer.analysis.words.telling",
    "steer.analysis.trends": "steer.analysis.groups.trends",
    "steer.errors": "steer.support.errors",
    "steer.limits": "steer.support.limits",
    "steer.model.prior": "steer.learn.format_2",
    "steer.teach.oracle": "steer.experiment.oracle",
    "steer.teach.simulation": "steer.experiment.simulation",
    "steer.teach.trial": "steer.experiment.trial",
    "steer.exporting": "steer.project",
}


class _Importer:
    """Makes an import of an old path give the module at its new one."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in OLD_PATHS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(OLD_PATHS[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _Importer())
