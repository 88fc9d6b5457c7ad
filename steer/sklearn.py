"""Topic shares as features for scikit-learn."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import cache
from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .corpus.collection import collect
from .corpus.corpus import Corpus
from .corpus.embeddings import Embedder, embedder_of
from .corpus.settings import TextSettings
from .model import Model
from .model.fitting import fit
from .model.portable import PortableModel
from .project import Project
from .support.errors import SteerError


class TopicTransformer(TransformerMixin, BaseEstimator):
    """A scikit-learn transformer from texts to their topic shares.

    Given a model it uses those steered topics, and `fit` learns nothing. Otherwise `fit` makes a
    model.

    Parameters
    ----------
    model : Model, Project, str or path, optional
        The steered model, or its project.
    topics : int, default 20
        How many topics to find. This and the settings below apply only if no model is given.
    seed : int, default 0
        The same seed gives the same model.
    language : str, optional
        An ISO 639-1 code, or "none" for no stop words. By default it is detected.
    chunk : int, optional
        Model long texts in pieces of about this many words.
    lemmas : bool, default False
        Count each word as its dictionary form.
    phrases : bool, default False
        Count common pairs of words as one.
    strip : list of str, optional
        Kinds of clutter to ignore, as in `Project.create`.
    stop_words : list of str, optional
        More words to ignore.
    min_documents : int, optional
        Words in fewer texts are dropped. The default grows with the collection.
    max_share : float, optional
        Words in a larger share of the texts are dropped.
    sweeps : int, optional
        How many Gibbs sweeps to run. By default they run until the likelihood settles.
    workers : int, optional
        How many threads to use. The model does not depend on it.
    embeddings : str or function, default "auto"
        As in `Project.create`, but not an array, since new texts need theirs too.

    Attributes
    ----------
    model_ : Model
        The model in use, after `fit`. A pickle keeps its topics and vocabulary, and none of its documents.

    Examples
    --------
    >>> steer.TopicTransformer(model).fit_transform(["The navy needs more ships."]).shape
    (1, 8)
    """

    def __init__(
        self,
        model: Model | Project | str | PathLike[str] | None = None,
        *,
        topics: int = 20,
        seed: int = 0,
        language: str | None = None,
        chunk: int | None = None,
        lemmas: bool = False,
        phrases: bool = False,
        strip: Sequence[str] = (),
        stop_words: Sequence[str] = (),
        min_documents: int | None = None,
        max_share: float | None = None,
        sweeps: int | None = None,
        workers: int | None = None,
        embeddings: str | Embedder = "auto",
    ) -> None:
        self.model = model
        self.topics = topics
        self.seed = seed
        self.language = language
        self.chunk = chunk
        self.lemmas = lemmas
        self.phrases = phrases
        self.strip = strip
        self.stop_words = stop_words
        self.min_documents = min_documents
        self.max_share = max_share
        self.sweeps = sweeps
        self.workers = workers
        self.embeddings = embeddings

    def fit(self, X: Any, y: Any = None) -> Self:
        self.model_ = self._fit_afresh(_texts(X)) if self.model is None else _model_of(self.model)
        return self

    def fit_transform(self, X: Any, y: Any = None, **fit_params: Any) -> np.ndarray:
        """Like `fit` and then `transform`. A generator is read only once."""
        texts = list(X) if isinstance(X, Iterator) else X
        return self.fit(texts, y, **fit_params).transform(texts)

    def transform(self, X: Any) -> np.ndarray:
        """Texts x topics. A text with no known word gets the prior's shares, never NaN."""
        labeller = self._fitted().labeller()
        shares, alpha = labeller(_texts(X), embedder_of(self.embeddings)).to_numpy(), labeller.alpha
        return np.where(np.isnan(shares), alpha / alpha.sum(), shares)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        return np.array([f"topic_{topic}" for topic in self._fitted().topic_ids], object)

    def _fitted(self) -> Model | PortableModel:
        check_is_fitted(self)
        return self.model_ if hasattr(self, "model_") else self.fit(()).model_

    def _fit_afresh(self, texts: list[str]) -> Model:
        names = "language chunk lemmas phrases strip stop_words min_documents max_share"
        settings = TextSettings(**{name: getattr(self, name) for name in names.split()})
        ids = pd.Index([str(row) for row in range(len(texts))], "str", name="id")
        corpus = Corpus(collect(pd.DataFrame({"text": texts}, ids, dtype="str"), settings))
        return fit(
            corpus,
            self.topics,
            seed=self.seed,
            sweeps=self.sweeps,
            workers=self.workers,
            embeddings=self.embeddings,
        )

    def __sklearn_is_fitted__(self) -> bool:
        return self.model is not None or hasattr(self, "model_")

    def __sklearn_clone__(self) -> Self:
        """Clones share the model: a Model never changes, and a Project cannot be copied."""
        clone = type(self)(**self.get_params(deep=False))
        if hasattr(self, "_sklearn_output_config"):
            clone._sklearn_output_config = dict(self._sklearn_output_config)
        return clone

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds what labels new texts, and none of the documents."""
        state, portable = dict(super().__getstate__()), cache(PortableModel)
        for name in state.keys() & {"model", "model_"}:
            if isinstance(state[name], Model | Project):
                state[name] = portable(_model_of(state[name]))
        return state

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A copy stays in this process, so it shares the whole model."""
        shared = {name: value for name, value in vars(self).items() if name in ("model", "model_")}
        twin = type(self).__new__(type(self))
        twin.__dict__.update(
            deepcopy({n: v for n, v in vars(self).items() if n not in shared}, memo), **shared
        )
        return twin

    def __copy__(self) -> Self:
        return self.__deepcopy__({})

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string, tags.input_tags.two_d_array = True, False
        return tags


def _model_of(given: object) -> Model | PortableModel:
    if isinstance(given, str | PathLike):
        with Project.open(given, read_only=True) as project:
            return project.model
    if not isinstance(given, Model | PortableModel | Project):
        raise SteerError(
            f"model must be a Model, a Project or a project's path, not {given!r}. "
            "To fit afresh, leave it out and give topics=."
        )
    return given.model if isinstance(given, Project) else given


def _texts(given: Any) -> list[str]:
    """From a list, an array, a Series, or a table of one column. A missing text is empty."""
    if getattr(given, "ndim", 1) == 2 and given.shape[1] == 1:
        given = np.asarray(given, object)[:, 0]
    wrong = isinstance(given, str) or getattr(given, "ndim", 1) != 1
    texts = [] if wrong else ["" if pd.isna(text) is True else text for text in given]
    if wrong or not all(isinstance(text, str) for text in texts):
        raise SteerError(
            "TopicTransformer takes a list or one column of texts, with no vectoriser before it."
        )
    return texts
