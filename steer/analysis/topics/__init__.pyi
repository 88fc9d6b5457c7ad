from .quality import cv_coherence as cv_coherence
from .quality import topic_quality as topic_quality
from .relevant import DEFAULT_RELEVANCE as DEFAULT_RELEVANCE
from .relevant import relevant_words as relevant_words
from .topic_count import quality_by_topic_count as quality_by_topic_count
from .topic_count import too_few_topics as too_few_topics
