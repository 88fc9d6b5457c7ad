from .cleaning import worth_stripping as worth_stripping
from .embeddings import embedder_of as embedder_of
from .language import NO_LANGUAGE as NO_LANGUAGE
from .language import detect as detect
from .language import has_lemmas as has_lemmas
from .language import language_names as language_names
from .language import normal_form as normal_form
