"""Every import that an earlier manual showed still works."""

import importlib
import subprocess
import sys

import pytest

import steer

SHOWN = {
    "analysis.association": "associated_words lift",
    "analysis.clouds": "CloudSettings word_cloud",
    "analysis.contexts": "find_uses keyword_in_context",
    "analysis.curation": "short_documents other_languages unexplained_documents",
    "analysis.curation_duplicates": "exact_duplicates near_duplicates",
    "analysis.curation_novelty": "suggested_topic",
    "analysis.curation_words": "phrase_suggestions vocabulary_table",
    "analysis.density": "topic_density",
    "analysis.distances": "topic_distances topic_map topic_clusters word_frequencies word_spread",
    "analysis.facets": "column_facet",
    "analysis.groups": "compare_groups only from_sets",
    "analysis.landscape.association": "associates association_matrix terms_of",
    "analysis.landscape.clusters": "term_vectors by_cluster suggested_clusters",
    "analysis.landscape.terms": "key_terms",
    "analysis.metadata": "membership",
    "analysis.orderings": "anova contrast distance_to_set nth_strongest topic_strength "
    "column_ranks agreement_weights topic_statistics topic_similarity",
    "analysis.proximity": "clusters embed",
    "analysis.rankings": "ranked_words word_ranks",
    "analysis.relations": "topic_covariance related_topics topic_boxes word_graphs",
    "analysis.search": "search",
    "analysis.settling": "answer_effects has_settled",
    "analysis.shares": "group_means group_quartiles sampled share_table",
    "analysis.subtopics": "subtopics",
    "analysis.telling": "telling_words",
    "analysis.trends": "rise_and_peak topic_shares word_use",
    "edits": "MoveTerm PinTerm RelateTerms ResizeTerm",
    "edits.subtopics": "PromoteSubtopic",
    "exchange.tables": "write_table",
    "exporting": "export",
    "importing": "import_model",
    "read": "read_documents",
    "sklearn": "TopicTransformer",
    "teach.codes": "Code Codebook",
}


@pytest.mark.parametrize("path", SHOWN)
def test_an_old_path_has_its_names(path):
    module = importlib.import_module(f"steer.{path}")
    assert [name for name in SHOWN[path].split() if not callable(getattr(module, name, None))] == []


def test_old_modules_are_the_new_ones_also_as_a_programs_first_import():
    program = """
from steer.analysis import distances, orderings, relations
from steer.analysis.landscape import clusters
import steer.analysis.trends, steer.analysis.groups.trends, steer.exporting
assert steer.analysis.trends is steer.analysis.groups.trends
assert clusters.by_cluster and orderings.anova and steer.exporting.export
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_old_export_function_writes_a_file(project, tmp_path):
    from steer.exporting import export

    export(project, tmp_path / "out", what=["topics"])
    assert [path.stem for path in (tmp_path / "out").iterdir()] == ["topics"]
    assert steer.read_documents is importlib.import_module("steer.read").read_documents
