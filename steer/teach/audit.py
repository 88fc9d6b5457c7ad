"""The audit: blind labels on a random sample, which measure the model and never train it."""

import threading
import warnings
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from steer.corpus.collection import Collection
from steer.model import Model
from steer.store.versions import Versions
from steer.support import limits
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent

from .codes import Keeper
from .estimates import krippendorff_alpha, share_interval
from .lineage import NONE, Lineage
from .tallies import Labels, auditable, counts_of

_KIND = "audit"
_MOST_VERSIONS = 40  # that are read to follow the accuracy


class Audit:
    """Measure how right a model is, by labelling a random sample without seeing its topics.

    Get it from `Project.audit`. Labels are saved at once, beside the history, and never train the
    model. They follow merges. After a split, those of the split topic are needed again. A document
    that an edit names is left out, with a warning.

    Examples
    --------
    >>> for document in project.audit.sample(30):
    ...     project.audit.record(document, 0)  # the topic that you would give it
    >>> int(project.audit.accuracy()["n"]), list(project.audit.counts())
    (30, ['model', 'estimate', 'low', 'high'])
    """

    def __init__(self, project: Keeper, versions: Versions) -> None:
        self._project, self.versions, self._lineage = project, versions, Lineage(versions)
        self._saving = threading.Lock()
        self._seen: dict[int, pd.Series] = {}  # by version: the audited documents' topics

    def sample(self, n: int, seed: int = 0) -> list[str]:
        """Draw documents at random, from those that have a topic and that no edit names.

        Parameters
        ----------
        n : int
            How many. A larger sample with the same seed begins with the smaller one.
        seed : int, default 0
            Another seed gives another sample.

        Returns
        -------
        list of str
            Their ids; all that there are, if that is fewer.
        """
        for name, value in (("n", n), ("seed", seed)):
            if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < 0:
                raise SteerError(f"{name} must be a whole number, 0 or more, not {value!r}.")
        model = self._project.model
        order = _shuffled(model.corpus.collection, int(seed))
        return list(model.corpus.ids[order[auditable(model)[order]][:n]])

    def record(self, document: str, topic: int | None, coder: str = "") -> None:
        """Save the topic that a person gives a document. It replaces their earlier label.

        Parameters
        ----------
        document : str
            Its id. Label all of a sample, or the figures are not those of a random one.
        topic : int or None
            The id of a topic in the current version, or None if none fits.
        coder : str, optional
            A name for a second person. The figures use the first person's labels where there are any.
        """
        self.record_all({document: topic}, coder)

    def accuracy(self) -> pd.Series:
        """Estimate the share of documents whose main topic is the one that you would give them.

        Returns
        -------
        Series
            `estimate`, its 95% interval from `low` to `high`, and the number of labels `n`.
        """
        labels = self._warned()
        return share_interval(labels.right, len(labels.settled))

    def counts(self) -> pd.DataFrame:
        """Estimate how many documents you would put in each topic, correcting for the model's errors.

        Returns
        -------
        DataFrame
            By topic id, in documents: the `model`'s own count, the `estimate`, and its 95% interval
            from `low` to `high`.
        """
        return counts_of(self._project.model, self._warned())

    def _warned(self) -> Labels:
        labels = self.labels(self._project.model)
        for note in labels.notes:
            warnings.warn(note, stacklevel=3)
        return labels

    def record_all(
        self, labels: Mapping[str, int | None], coder: str, version: int | None = None
    ) -> None:
        """`record` for several documents, all or none, in the topics of a `version`; by default the current."""
        model = self._project.model
        version = model.version if version is None else version
        if not isinstance(coder, str) or len(coder) > limits.LONGEST_NAME:
            raise SteerError(f"A coder's name is a text of up to {limits.LONGEST_NAME} characters.")
        for document, topic in labels.items():
            model.corpus.collection.row(str(document))
            if topic is not None and version == model.version:
                model.column(topic)
        with self._saving:
            saved = self._project.saved.get(_KIND, coder) or {}
            for document, topic in labels.items():
                earlier = [one for one in saved.get(str(document), []) if one[1] != version]
                saved[str(document)] = [[NONE if topic is None else int(topic), version], *earlier]
            self._project.saved.put(_KIND, coder, saved)

    def forget(self, document: str, coder: str = "") -> None:
        """Take back a coder's last label for a `document`."""
        with self._saving:
            saved = self._project.saved.get(_KIND, coder) or {}
            saved[document] = saved.get(document, [])[1:]
            self._project.saved.put(_KIND, coder, {name: own for name, own in saved.items() if own})

    def coders(self) -> dict[str, dict[str, Any]]:
        """By coder, the first person first, and then by document: pairs of a topic and its version, newest first."""
        return self._project.saved.items(_KIND)

    def documents(self) -> set[str]:
        """The ids of all that have a label, which questions should avoid."""
        return {name for saved in self.coders().values() for name in saved}

    def labels(self, model: Model, coder: str | None = None) -> Labels:
        """One `coder`'s labels under a `model`; by default, each document's from the first who has one."""
        coders = self.coders()
        saved = (
            coders.get(coder, {})
            if coder is not None
            else {n: v for own in reversed(coders.values()) for n, v in own.items()}
        )
        assert model.version is not None
        return self._resolve(saved, model.version, self._topics(model, list(saved)))

    def _topics(self, model: Model, names: list[str]) -> pd.Series:
        """The model's topic for each of some documents; -1 for one that is left out, and -2 for one it lacks."""
        rows = model.corpus.ids.get_indexer(pd.Index(names, "str"))
        topics = np.where(auditable(model)[rows], model.main_topics[rows], -1)
        edited = model.corpus.excluded[rows] | (model.corpus.lengths[rows] > 0)
        return pd.Series(np.where((rows >= 0) & edited, topics, -2), names, np.int64)

    def _resolve(self, saved: Mapping[str, Any], version: int, predicted: pd.Series) -> Labels:
        settled, guessed, again = {}, {}, []
        present = {NONE, *self.versions.topic_ids(version)}
        for name, own in predicted[predicted >= 0].items():
            choices = []
            for topic, given in saved[name]:
                topics, unseen = self._lineage.meaning(topic, given, version)
                if topics:
                    choices.append(
                        present & (topics | (unseen if NONE in topics else unseen & {own}))
                    )
            best = min(filter(None, choices), key=len, default=set())
            if len(best) == 1:
                settled[name] = best.pop()
                continue
            again.append(name)
            if best:
                guessed[name] = own if own in best else min(best)
        series = (pd.Series(found, dtype=np.int64) for found in (settled, guessed))
        return Labels(
            predicted[[*settled, *guessed]], *series, again, list(predicted.index[predicted == -1])
        )  # type: ignore[call-arg]

    def waiting(self, model: Model, count: int, coder: str = "") -> list[str]:
        """The next documents for a `coder`: those needed again, those that others labelled, then new ones."""
        coders, again = self.coders(), self.labels(model, coder).again
        own, theirs = coders.get(coder, {}), self.labels(model).predicted.index
        fresh = [
            name
            for name in dict.fromkeys([*theirs, *self.sample(len(own) + count)])
            if name not in own
        ]
        return [*again, *fresh][:count]

    def agreement(self, model: Model) -> pd.DataFrame:
        """Krippendorff's alpha by a pair's names: each two coders, all together, and each with the model."""
        codings = {coder or "You": self.labels(model, coder) for coder in self.coders()}
        names, rows = list(codings), {}
        for place, name in enumerate(names):
            for other in names[place + 1 :]:
                rows[f"{name} and {other}"] = [codings[name].settled, codings[other].settled]
        if len(names) > 2:
            rows["All coders"] = [labels.settled for labels in codings.values()]
        rows |= {
            f"{name} and the model": [own.settled, own.predicted] for name, own in codings.items()
        }
        table = pd.DataFrame({name: krippendorff_alpha(pair) for name, pair in rows.items()}).T
        return table[table["n"] > 0] if len(table) else table

    def by_version(self, progress: Progress = silent, *, read: bool = True) -> pd.DataFrame:
        """The accuracy of the versions that lead to the current one, or of some spread evenly among them.

        Documents that are left out now are left out of all. Without `read`, only versions met before count.
        """
        model, coders = self._project.model, self.coders()
        assert model.version is not None
        saved = {name: own for labels in reversed(coders.values()) for name, own in labels.items()}
        path, now, rows = self.versions.path(model.version), self._topics(model, list(saved)), {}
        self._seen[model.version] = now
        wanted = {
            path[at] for at in np.linspace(0, len(path) - 1, _MOST_VERSIONS).round().astype(int)
        }
        for done, version in enumerate(path if saved else ()):
            known = version in self._seen and now.index.isin(self._seen[version].index).all()
            if not known and read and version in wanted:
                progress("Reading earlier versions", done / len(path))
                self._seen[version], known = (
                    self._topics(self.versions.model(version), list(saved)),
                    True,
                )
            if known:
                labels = self._resolve(saved, version, self._seen[version][now.index[now >= 0]])
                rows[version] = share_interval(labels.right, len(labels.settled))
        table = pd.DataFrame.from_dict(rows, "index", columns=["estimate", "low", "high", "n"])
        return table[table["n"] > 0].rename_axis("version")


@remembered
def _shuffled(collection: Collection, seed: int) -> np.ndarray:
    """Its rows in random order. Documents that are added later fall in among the others."""
    return np.argsort(np.random.default_rng([seed, 1]).random(len(collection)))
