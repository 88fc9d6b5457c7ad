"""A model's topics without its documents, for sharing."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from steer.corpus.embeddings import Embeddings

from .labeller import Labeller
from .model import Model


class PortableModel:
    """What a pickled `TopicTransformer` keeps of a `model`: all that labels new texts or lists topics.

    The methods are those of `Model`. It holds the vocabulary, and no text, id or metadata.
    """

    def __init__(self, model: Model) -> None:
        labeller = model.labeller()
        self._labeller = replace(
            labeller,
            encoder=labeller.encoder.pruned(),
            projection=labeller.projection and labeller.projection.alphabetical(),
        )
        self._topics, self._vocabulary = model.topics(), model.corpus.vocabulary
        size = len(self._vocabulary)
        self._rankings = {t: model.ranking(t, size).astype("int32") for t in model.topic_ids}
        self.topic_ids, self.names, self.version = model.topic_ids, model.names, model.version

    def labeller(self) -> Labeller:
        return self._labeller

    def topics(self) -> pd.DataFrame:
        return self._topics.copy()

    def name(self, topic: int) -> str:
        return self.names[topic]

    def topic_words(self) -> pd.DataFrame:
        words = pd.Index(self._vocabulary, name="word")
        return pd.DataFrame(self._labeller.phi.T.astype(float), self._topics.index.copy(), words)

    def top_words(self, topic: int, n: int = 20) -> list[str]:
        return [self._vocabulary[word] for word in self._rankings[topic][:n]]

    def infer(
        self, texts: Iterable[str] | str, *, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        return self._labeller(texts, embeddings)

    def labels(
        self, texts: Iterable[str] | str, *, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        return self._labeller.results(texts, embeddings)[1]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(
            f"A model that was pickled with a TopicTransformer has no documents, and so no {name}. "
            "Open its project for that."
        )
