"""The learner's settings. Each version stores its own, so a later default changes no old result."""

from dataclasses import dataclass

import numpy as np

_TEMPERATURE_FOR_DISTANCE = 0.8


@dataclass(frozen=True)
class Settings:
    """How far the learner trusts the centres, and each kind of observation.

    A noise is a variance, beside 1 for the Gaussian process at a document. The ablation in
    docs/methods/figures.md shows what each setting earns.
    """

    # How slowly a topic's score falls with its cosine's distance behind the best topic's. A slow
    # fall lets evidence add up: many texts are then within reach of a few observations. A fit
    # sets it by how close its topics stand; see `for_cosines`.
    temperature: float = 0.6
    # What the topic that is ahead gets on top. A text that changes topic by a hair is as likely
    # to be broken as mended, so evidence must clear this margin first. It guards against
    # reports of errors, so it fades with fair samples: to half, once there is one for each topic.
    margin: float = 0.1
    # Of a move or a link. People report the errors that they see, and some of those are odd texts.
    correction_noise: float = 3.7
    # Of an answer or a reviewed batch, which is a fair sample of its subject.
    sample_noise: float = 0.8
    # Of a moved word that ten or more texts use. A rarer word has more, in proportion.
    word_noise: float = 0.1
    # The variance of an observed word's own weight, by which texts with the word follow sooner
    # than texts that only resemble them.
    word_variance: float = 0.8
    # What a given word adds to its topic. It is the whole range of a score, so the word is obeyed.
    given_weight: float = 1.0
    # Texts this close to an observed one are copies of it, and are scored as it was judged.
    copy_cosine: float = 0.98

    @staticmethod
    def for_cosines(cosines: np.ndarray) -> "Settings":
        """The settings for a fit, given the `cosines` of some of its documents to each of its centres.

        Where topics crowd together, a small step in cosine is a large one between subjects. So the
        temperature follows the distance from a document to its second nearest centre.
        """
        if cosines.shape[1] < 2:
            return Settings()
        distance = 1 - float(np.partition(cosines, -2, axis=1)[:, -2].mean())
        return Settings(round(_TEMPERATURE_FOR_DISTANCE * min(max(distance, 0.1), 1), 2))
