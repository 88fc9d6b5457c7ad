"""The kernels sample the right distribution, and fitting finds what is there."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import WORDS, planted, same_model, topic_of
from scipy.special import gammaln

import steer
from steer.analysis.topics.quality import topic_quality
from steer.sampler.chain import Chain
from steer.sampler.counting import count_table, plain
from steer.sampler.dense import BATCH, compile_ahead, interleave, sweep_dense
from steer.sampler.fitting import Histograms, converge, first_alpha, likelihood
from steer.sampler.pairs import sweep_pairs

DOCUMENTS, TOKENS = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 0, 2, 1])
SHAPE = 3, 3, 3
UNEVEN_ALPHA = np.array([[0.2, 1.5, 0.6], [2.0, 0.0, 0.3], [0.5, 0.5, 4.0]])  # with a bar
UNEVEN_BETA = np.array([[0.3, 1.0, 0.2], [0.0, 0.4, 2.0], [1.2, 0.1, 0.5]])  # with a ban
START = np.array([0, 1, 0, 2, 2])
SWEEPS = 15_000


def rising(base, counts):
    with np.errstate(invalid="ignore"):
        return np.where(counts > 0, gammaln(base + counts) - gammaln(base), 0).sum()


def posterior(alpha, beta, outside=0):
    """Every assignment's exact probability, in the order of its number in base three."""
    alpha, beta, logs = np.broadcast_to(alpha, (3, 3)), np.broadcast_to(beta, (3, 3)), []
    for topics in map(np.array, itertools.product(range(3), repeat=5)):
        by_document, by_word = (
            count_table(DOCUMENTS, topics, (3, 3)),
            count_table(TOKENS, topics, (3, 3)),
        )
        logs.append(
            rising(alpha, by_document)
            + rising(beta, by_word)
            - rising(beta.sum(0) + outside, by_word.sum(0))
        )
    return np.exp(logs) / np.exp(logs).sum()


def frequencies(step):
    visited = np.array([step() for _ in range(SWEEPS)]) @ 3 ** np.arange(4, -1, -1)
    return np.bincount(visited, minlength=243) / SWEEPS


def assert_matches(found, exact):
    assert not found[exact == 0].any()
    noise = np.sqrt(exact * (1 - exact) / SWEEPS).sum() * np.sqrt(2 / np.pi)  # of independent draws
    assert np.abs(found - exact).sum() < 1.4 * noise


@pytest.mark.parametrize(
    ("kernel", "alpha", "beta", "outside"),
    [
        ("dense", 0.7, 0.5, 0),
        ("dense", UNEVEN_ALPHA, UNEVEN_BETA, 0),
        ("sparse", 0.7, 0.5, 0),
        ("sparse", UNEVEN_ALPHA, 0.3, np.array([0, 2, 1])),
    ],
)
def test_long_run_frequencies_match_the_exact_posterior(kernel, alpha, beta, outside):
    sums = np.broadcast_to(beta, (3, 3)).sum(0) + outside
    chain = Chain(
        DOCUMENTS,
        TOKENS,
        START,
        shape=SHAPE,
        alpha=alpha,
        beta=beta,
        beta_sums=sums,
        seed=1,
        kernel=kernel,
    )
    assert_matches(
        frequencies(lambda: chain.sweep() or chain.assignments()), posterior(alpha, beta, outside)
    )


@pytest.fixture
def learned_alpha(project, ids):
    """Rows of alpha from a prior that has been taught, for three documents and three topics."""
    project.apply(steer.AddWord("judge", ids["space"]), steer.MoveDocument("law-3", ids["hockey"]))
    model = project.model
    rows = np.sort(model.corpus.ids.get_indexer(["law-1", "law-2", "space-1"]))
    return model.state.alphas(rows)[
        :, [model.column(ids[t]) for t in ("law", "space", "hockey")]
    ].astype(float)


@pytest.mark.parametrize("kernel", ["dense", "sparse", "pairs"])
def test_every_kernel_matches_the_exact_posterior_under_a_learned_prior(kernel, learned_alpha):
    exact = posterior(learned_alpha, 0.5)
    assert np.abs(exact - posterior(learned_alpha.mean(axis=0), 0.5)).sum() > 0.5
    if kernel == "pairs":
        return assert_pairs_match(learned_alpha, np.full((3, 3), 0.5))
    chain = Chain(
        DOCUMENTS, TOKENS, START, shape=SHAPE, alpha=learned_alpha, beta=0.5, seed=1, kernel=kernel
    )
    assert_matches(frequencies(lambda: chain.sweep() or chain.assignments()), exact)


@pytest.mark.parametrize(
    ("outside", "spacing"),
    [(0.5, 1), (6, 1), (400, 1), (400, 5)],
    ids=["rejecting", "mixed", "accepting", "halving"],
)
def test_a_full_batch_matches_the_exact_posterior(outside, spacing):
    """Nine tokens, each barred from all but two of many topics, so that every state can be listed."""
    documents, words = np.array([0, 1, 2, 3, 4, 5, 6, 7, 7]), np.array([0, 1, 2, 3, 4, 5, 6, 7, 0])
    options = np.array([[0, 8], [8, 18], [0, 7], [7, 15], [2, 18], [15, 8], [10, 2], [0, 8]])
    assert interleave(documents.astype(np.uint16), words.astype(np.uint16))[1] == BATCH
    options, size = options * spacing, 19 * spacing
    random, alpha = np.random.default_rng(0), np.zeros((8, size))
    np.put_along_axis(alpha, options, random.uniform(0.3, 2, options.shape), axis=1)
    beta, sums = random.uniform(0.3, 2, (8, size)), outside * random.uniform(1, 2, size)
    options, logs = options[documents], []
    for choice in itertools.product(range(2), repeat=9):
        topics = options[range(9), choice]
        by_word = count_table(words, topics, (8, size))
        logs.append(
            rising(alpha, count_table(documents, topics, (8, size)))
            + rising(beta, by_word)
            - rising(sums, by_word.sum(0))
        )
    exact = np.exp(logs - np.max(logs))
    priors = {"alpha": alpha, "beta": beta, "beta_sums": sums}
    chain = Chain(documents, words, options[:, 0], shape=(8, 8, size), seed=1, **priors)
    visited = np.array([chain.sweep() or chain.assignments() for _ in range(SWEEPS)])
    assert (visited[:, :, None] == options).any(axis=2).all()
    states = (visited == options[:, 1]) @ 2 ** np.arange(8, -1, -1)
    assert_matches(np.bincount(states, minlength=512) / SWEEPS, exact / exact.sum())


@given(st.integers(0, 2**32), st.integers(0, 400), st.integers(1, 60), st.integers(1, 60))
def test_interleaving_keeps_every_token_and_no_batch_shares_a_row(seed, size, rows, columns):
    random = np.random.default_rng(seed)
    documents = np.sort(random.integers(rows, size=size, dtype=np.uint16))
    words = random.integers(columns, size=size, dtype=np.uint16)
    order, batched = interleave(documents, words)
    assert sorted(order) == list(range(size))
    for batch in order[:batched].reshape(-1, BATCH):
        assert len(set(documents[batch])) == len(set(words[batch])) == BATCH


def test_compiling_ahead_makes_the_kernel_that_a_chain_uses():
    Chain(DOCUMENTS, TOKENS, START, shape=SHAPE, alpha=0.5, beta=0.5, seed=1).sweep()
    used = list(sweep_dense.signatures)
    compile_ahead()
    assert sweep_dense.signatures == used


def test_shards_too_large_for_short_indices_are_swept_rightly():
    documents = np.arange(0, 140_000, 100)
    words, shape = documents % 11, (140_000, 11, 3)
    chain = Chain(documents, words, words % 3, shape=shape, alpha=np.ones(3), beta=1.0, seed=0)
    chain.sweep()
    counts = count_table(documents, chain.assignments(), shape[::2])
    np.testing.assert_array_equal(chain.by_document[:, :3] - 1, counts)


def test_the_check_can_tell_a_slightly_wrong_prior():
    chain = Chain(DOCUMENTS, TOKENS, START, shape=SHAPE, alpha=0.5, beta=0.5, seed=1)
    with pytest.raises(AssertionError):
        assert_matches(
            frequencies(lambda: chain.sweep() or chain.assignments()), posterior(0.7, 0.5)
        )


@pytest.mark.parametrize("kernel", ["dense", "sparse"])
def test_the_grid_is_close_once_totals_are_large(kernel):
    sums = np.array([300.0, 600, 450])
    chain = Chain(
        DOCUMENTS,
        TOKENS,
        START,
        shape=SHAPE,
        alpha=UNEVEN_ALPHA,
        beta=0.4,
        beta_sums=sums,
        seed=2,
        side=2,
        workers=1,
        kernel=kernel,
    )
    assert_matches(
        frequencies(lambda: chain.sweep() or chain.assignments()),
        posterior(UNEVEN_ALPHA, 0.4, sums - 1.2),
    )


def test_the_pair_kernel_matches_the_posterior_among_its_options():
    assert_pairs_match(UNEVEN_ALPHA, UNEVEN_BETA)


def assert_pairs_match(alpha, beta):
    options, topics = np.array([[0, 1], [1, 2], [0, 2], [2, 0], [2, 1]]), START.astype(np.int16)
    by_document = count_table(DOCUMENTS, topics, (3, 3)) + alpha.astype(np.float32)
    by_word = count_table(TOKENS, topics, (3, 3)) + beta.astype(np.float32)
    totals, random = by_word.sum(0, dtype=float), np.random.default_rng(0)
    tokens = plain(DOCUMENTS, np.int32), plain(TOKENS, np.int32), topics, plain(options, np.int16)

    def step():
        sweep_pairs(
            *tokens,
            by_document,
            by_word,
            totals,
            plain(np.ones(3), np.float32),
            random.integers(2**64, dtype=np.uint64),
        )
        return topics.copy()

    allowed = [
        all(k in pair for k, pair in zip(state, options, strict=True))
        for state in itertools.product(range(3), repeat=5)
    ]
    exact = posterior(alpha, beta) * allowed
    assert_matches(frequencies(step), exact / exact.sum())


@given(
    st.integers(0, 2**32),
    st.integers(1, 40),
    st.sampled_from(["dense", "sparse"]),
    st.sampled_from([1, 2, 4]),
)
def test_counts_stay_true_and_threads_change_nothing(seed, topics, kernel, side):
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 600))
    documents, words = np.sort(random.integers(30, size=size)), random.integers(50, size=size)
    first, results = random.integers(topics, size=size), []
    for workers in (1, 3):
        chain = Chain(
            documents,
            words,
            first,
            shape=(30, 50, topics),
            alpha=0.1,
            beta=0.01,
            seed=seed,
            kernel=kernel,
            side=side,
            workers=workers,
        )
        chain.sweep(3)
        results.append(chain.assignments())
    np.testing.assert_array_equal(*results)
    np.testing.assert_allclose(
        chain.by_document[:, :topics] - 0.1,
        count_table(documents, results[0], (30, topics)),
        atol=1e-4,
    )
    np.testing.assert_allclose(
        chain.totals[:topics] - 0.5, np.bincount(results[0], minlength=topics), atol=1e-6
    )
    by_word = count_table(words, results[0], (50, topics)).astype(int)
    np.testing.assert_array_equal(
        chain.word_topic_counts(0.01)[1:], np.bincount(by_word.ravel())[1:]
    )


def test_alpha_is_recovered_from_counts():
    random, alpha = np.random.default_rng(0), np.array([0.1, 0.4, 1.5])
    counts = np.array([random.multinomial(60, theta) for theta in random.dirichlet(alpha, 4000)])
    found = Histograms.of(counts.astype(np.float32), np.zeros(3)).best_alpha(np.ones(3), 300)
    np.testing.assert_allclose(found, alpha, rtol=0.1)


@pytest.mark.parametrize("start", ["clusters", "random", "tomotopy"])
def test_planted_topics_are_recovered(start, tmp_path):
    with steer.Project.create(
        tmp_path / "p.steer", planted(), topics=4, start=start, sweeps=200
    ) as project:
        for words in WORDS.values():
            assert set(project.model.top_words(topic_of(project.model, words[0]), 6)) <= set(words)


@pytest.mark.parametrize(("uses", "spared"), [(2, 0), (24, 1)])
def test_two_close_themes_yield_a_topic_only_to_words_that_would_lead_all(uses, spared, tmp_path):
    random, filler = np.random.default_rng(0), [f"filler{letter}" for letter in "abcdefgh"]
    own = [[f"{theme}{letter}word" for letter in "abcdefghijklmno"] for theme in "abcdefghij"]
    own[9][:3] = own[8][:3]
    texts = [
        " ".join([*random.choice(own[n % 10], 36), *random.choice(filler, uses * (n % 7 < 3) * 2)])
        for n in range(600)
    ]
    with steer.Project.create(tmp_path / "p", pd.DataFrame({"text": texts}), topics=10) as project:
        leaders = [project.model.top_words(topic, 5) for topic in project.model.topic_ids]
    assert sum(set(words) <= set(filler) for words in leaders) == spared


@pytest.mark.parametrize(("themes", "spared"), [(9, True), (10, False)])
def test_words_that_all_documents_use_get_a_topic_only_if_one_is_spare(themes, spared, tmp_path):
    random, filler = np.random.default_rng(0), [f"filler{letter}" for letter in "abcdefghijklmnop"]
    own = [[f"{theme}{letter}word" for letter in "abcdefghijklmno"] for theme in "abcdefghij"]
    texts = [
        " ".join([*random.choice(own[n % themes], 36), *random.choice(filler, 6)])
        for n in range(600)
    ]
    with steer.Project.create(tmp_path / "p", pd.DataFrame({"text": texts}), topics=10) as project:
        leaders = [project.model.top_words(topic, 5) for topic in project.model.topic_ids]
        verdicts = topic_quality(project.model)["verdict"]
    assert sum(set(words) <= set(filler) for words in leaders) == spared
    assert (verdicts == "Background").sum() == spared
    assert {words[0][0] for words in leaders if words[0] not in filler} == set(
        "abcdefghij"[:themes]
    )


def test_a_seed_gives_one_model_on_any_number_of_threads(tmp_path):
    documents, models = planted(1500, stray=0.5), []
    for name, seed, workers in (("a", 3, 1), ("b", 3, 2), ("c", 4, 2)):
        with steer.Project.create(
            tmp_path / name, documents, topics=6, seed=seed, workers=workers, sweeps=10
        ) as project:
            models.append(project.apply(steer.Split(0), steer.Train(3)).after)
    assert same_model(models[0], models[1]) and not same_model(models[0], models[2])


def test_likelihood_matches_tomotopy_on_real_text(demo_file):
    import tomotopy

    with steer.Project.open(demo_file) as project:
        documents = [tokens for tokens in project.model.tokens()[::12] if tokens]
    peer = tomotopy.LDAModel(k=10, seed=1)
    for tokens in documents:
        peer.add_doc(tokens)
    peer.train(200, workers=1)
    rows = np.repeat(np.arange(len(documents)), list(map(len, documents)))
    vocabulary, words = np.unique(np.concatenate(documents), return_inverse=True)

    def chain(topics, alpha):
        return Chain(
            rows,
            words,
            topics,
            shape=(len(documents), len(vocabulary), 10),
            alpha=alpha,
            beta=0.01,
            seed=1,
        )

    theirs, alpha = (
        np.concatenate([document.topics for document in peer.docs]),
        np.array(peer.alpha, float),
    )
    assert likelihood(chain(theirs, alpha), alpha, 0.01) == pytest.approx(
        peer.ll_per_word, abs=2e-3
    )
    start = chain(np.random.default_rng(0).integers(10, size=len(words)), first_alpha(10))
    assert converge(start, first_alpha(10), 0.01, sweeps=200).likelihood == pytest.approx(
        peer.ll_per_word, rel=0.005
    )


def test_inference_repeats_and_agrees_with_training(demo_file):
    with steer.Project.open(demo_file) as project:
        model, texts = project.model, project.documents()["text"][::10]
    inferred, trained = model.infer(texts), model.document_topics().loc[texts.index]
    assert inferred.iloc[5:9].equals(model.infer(texts.iloc[5:9]))
    assert (inferred - trained).abs().sum(axis=1).mean() / 2 < 0.2
    assert (inferred.dropna().idxmax(axis=1) == trained.dropna().idxmax(axis=1)).mean() > 0.8
    assert model.infer(["", None, "qqqq"]).isna().all(axis=None)
