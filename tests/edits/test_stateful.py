"""Random edits, undo, redo, branching and reopening, with every promise checked after each step."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from planted import WORDS, assert_sound, planted, same_model

import steer
from steer import edits
from steer.edits.script import read_script
from steer.model.rules import (
    BINDING,
    ForbiddenTopic,
    ForbiddenWord,
    MainTopic,
    MustLinked,
    TopWord,
    WordInTopic,
)

# Few words and documents, so that edits keep running into one another.
SOME_WORDS = [word for words in WORDS.values() for word in (words[0], words[9])]
SOME_DOCUMENTS = [f"{theme}-{number}" for theme in WORDS for number in (1, 2)]


def random_edit(model, random):
    topics = random.permutation(model.topic_ids).tolist()
    a, b = topics[0], topics[-1]
    word, other = random.choice(SOME_WORDS, 2, replace=False)
    first, second, third = random.choice(SOME_DOCUMENTS, 3, replace=False)
    more = planted(3, seed=1).assign(id=[f"more-{n}" for n in random.integers(10**9, size=3)])
    choices = [
        (steer.Merge, [a, b]), (steer.Split, a), (steer.Split, a, [word]), (steer.CreateTopic, [word, other]),
        (steer.DeleteTopic, a), (steer.Rename, a, "Name"), (steer.Lock, a), (steer.Unlock, a),
        (steer.MoveWord, word, a, b), (steer.AddWord, word, a), (steer.RemoveWord, word, a),
        (steer.RankWord, word, a, int(random.integers(1, 15))), (steer.LinkWords, [word, other]),
        (steer.SeparateWords, word, other), (steer.WeightWord, word, random.choice([0.3, 2.7])), (steer.StopWord, word),
        (steer.MustLink, first, second), (steer.CannotLink, first, second), (steer.MoveDocument, first, a),
        (steer.RemoveDocument, first, a), (steer.MovePassage, first, 0, 60, a),
        (steer.Answer, steer.Question(first, [second, third]), [second, third][: random.integers(3)]),
        (steer.ExcludeDocuments, [first]), (steer.IncludeDocuments, SOME_DOCUMENTS), (steer.JoinWords, [word, other]),
        (steer.AddPhrase, "hockey puck"), (steer.RestoreWord, word), (steer.AddDocuments, more), (steer.Train, 5),
        (edits.MoveTerm, word, a), (edits.RelateTerms, word, other, random.choice([0.4, 2])), (edits.ResizeTerm, word, 1.5),
        (partial(steer.CreateTopic, description="judges and rockets"),), (partial(steer.Split, description=word), a),
        (edits.PromoteSubtopic, f"{a}.1"),
        (steer.Lift, int(random.choice(list(model.state.standing) or [0]))),
    ]  # fmt: skip
    kind, *arguments = choices[random.integers(len(choices))]
    return kind(*arguments)


def assert_rules_hold(model):
    state, words, shares = model.state, model.topic_words(), model.document_topics().dropna()
    main = shares.idxmax(axis=1)
    for _, found in state.word_rules(WordInTopic):
        chance = words.at[found.topic, found.word]
        place = (words.loc[found.topic] > chance).sum() + 1
        if found.topic in state.locks:
            continue
        if isinstance(found, ForbiddenWord):
            assert chance == 0, found
        elif isinstance(found, TopWord):
            assert place <= found.rank, (found, place)
        else:
            assert abs(place - min(found.rank, len(model.top_words(found.topic, 1000)))) <= 1, (
                found,
                place,
            )
    for found in state.rules_of(*BINDING):
        if any(name not in main for name in found.documents):
            continue
        if isinstance(found, MainTopic):
            assert main[found.document] == found.topic, found
        elif isinstance(found, ForbiddenTopic):
            assert shares.at[found.document, found.topic] < 0.05, found
        else:
            together = main[found.document] == main[found.other]
            assert together == isinstance(found, MustLinked), found
    for topic, lock in state.locks.items():
        kept = {word: chance for word, chance in lock.items() if chance}
        np.testing.assert_allclose(words.loc[topic, list(kept)], list(kept.values()), rtol=1e-3)


@pytest.mark.slow
def test_any_sequence_keeps_every_promise(planted_file):
    class Session(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.folder = Path(tempfile.mkdtemp(dir=planted_file.parent))
            self.project = steer.Project.open(shutil.copy(planted_file, self.folder))
            self.seen = {0: self.project.model}

        @rule(seed=st.integers(0, 2**32))
        def edit(self, seed):
            random = np.random.default_rng([seed, len(self.seen)])
            for _ in range(4):
                try:
                    change = self.project.apply(random_edit(self.project.model, random))
                except steer.SteerError:
                    continue
                self.seen[self.project.version] = change.after
                assert_rules_hold(change.after)

        @rule(way=st.sampled_from(["undo", "redo", "checkout", "reopen"]), place=st.integers(0, 99))
        def travel(self, way, place):
            if way == "reopen":
                self.project.close()
                self.project = steer.Project.open(self.project.path)
            elif way == "checkout":
                self.project.checkout(place % len(self.seen))
            elif self.project.steps()[way == "redo"]:
                getattr(self.project, way)()

        @invariant()
        def is_exactly_the_version_that_it_was(self):
            assert same_model(self.project.model, self.seen[self.project.version])
            assert_sound(self.project.model)

        def teardown(self):
            with (
                self.project,
                steer.Project.open(shutil.copy(planted_file, self.folder / "replay")) as replay,
            ):
                for _, step in read_script(self.project.script()):
                    replay.apply(*step)
                assert same_model(replay.model, self.project.model)

    run_state_machine_as_test(
        Session, settings=settings(max_examples=5, stateful_step_count=15, phases=[Phase.generate])
    )
