"""What is typed for a new topic is taken as its words, or as its description."""

import pytest

from steer_app.framework.links import seeds_or_description


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("puck judge court", (["puck", "judge", "court"], "")),
        ("puck, judge", (["puck", "judge"], "")),
        ("judge or court", ([], "judge or court")),
        ("what the judge said", ([], "what the judge said")),
    ],
)
def test_a_stop_word_among_several_words_makes_a_description(project, typed, expected):
    assert seeds_or_description(project.model, typed) == expected
