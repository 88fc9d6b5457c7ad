"""A small corpus whose topics are obvious."""

import numpy as np
import pandas as pd

THEMES = {
    "hockey": "hockey puck goalie rink skate penalty stick period playoff ice referee defenceman",
    "baking": "flour oven dough yeast butter sugar bread knead pastry crust whisk icing",
    "space": "rocket orbit launch planet moon astronaut shuttle comet telescope gravity probe crater",
    "law": "court judge jury verdict appeal statute lawyer witness trial plaintiff counsel docket",
}
WORDS = {theme: words.split() for theme, words in THEMES.items()}


def planted(documents=160, seed=0, length=40, stray=0.1):
    """Each document is on one theme, but for a few stray words. Ids look like "hockey-4"."""
    random = np.random.default_rng(seed)
    themes = list(WORDS)
    # Rare words give each theme a tail, as real topics have.
    words = {
        theme: WORDS[theme] + [f"{theme}{a}{b}" for a in "xyz" for b in "abcdefghijklmnop"]
        for theme in themes
    }
    odds = 1 / np.arange(2, 62)
    rows = []
    for number in range(documents):
        theme = themes[number % len(themes)]
        sources = np.where(random.random(length) < stray, random.choice(themes, length), theme)
        picks = random.choice(60, length, p=odds / odds.sum())
        text = " ".join(words[source][pick] for source, pick in zip(sources, picks, strict=True))
        rows.append(
            {
                "id": f"{theme}-{number // len(themes)}",
                "text": f"The {text}.",
                "label": theme,
                "year": 1990 + number % 30,
            }
        )
    return pd.DataFrame(rows)


def topic_of(model, word):
    return int(model.topic_words()[word].idxmax())


def main_topic(model, document):
    return int(model.document_topics().loc[document].idxmax())


def same_model(a, b):
    return (
        a.topic_words().equals(b.topic_words())
        and a.document_topics().equals(b.document_topics())
        and a.topics().equals(b.topics())
    )


def assert_sound(model):
    """The counts are those of the assignments, and every table is a distribution."""
    state, corpus = model.state, model.corpus
    columns = np.searchsorted(state.topic_ids, state.assignments)
    assert set(state.assignments.tolist()) <= set(state.topic_ids)
    for table, rows in (
        (state.word_counts, corpus.words),
        (state.document_counts, corpus.documents),
    ):
        expected = np.zeros(table.shape)
        np.add.at(expected, (rows, columns), 1)
        np.testing.assert_array_equal(table, expected)
    shares = model.document_topics()
    assert list(shares.isna().any(axis=1)) == [not tokens for tokens in model.tokens()]
    for table in (model.topic_words(), shares.dropna()):
        np.testing.assert_allclose(table.sum(axis=1), 1)
        assert (table.to_numpy() >= 0).all()


def agreement_with_infer(model):
    """The share of the model's own texts to which `infer` gives the table's main topic."""
    table = model.document_topics().dropna()
    texts = model.corpus.collection.documents["text"][table.index]
    return (model.infer(texts).idxmax(axis=1) == table.idxmax(axis=1)).mean()


ERRANDS = {
    "refund": "refund|money back|reimbursement|repayment|credit to my account",
    "delivery": "parcel|package|shipment|delivery|courier",
    "login": "password|login|passcode|username|sign in",
    "weather": "rain|snow|storm|sunshine|weather forecast",
}


def messages(count=240, seed=0):
    """Short messages. Those of one kind speak of the same thing in different words."""
    random = np.random.default_rng(seed)
    openings = ["Where is the", "What about the", "Is there any", "How is the"]
    endings = ["", "", "again", "now"]
    rows = []
    for number in range(count):
        label = list(ERRANDS)[number % len(ERRANDS)]
        thing = random.choice(ERRANDS[label].split("|"))
        text = f"{random.choice(openings)} {thing} {random.choice(endings)}".strip()
        rows.append({"id": f"{label}-{number // len(ERRANDS)}", "text": text, "label": label})
    return pd.DataFrame(rows)


REQUESTS = {
    "Lost cards": "I lost my card|my card was stolen|someone stole my wallet and card|my card is missing",
    "PINs": "I forgot my PIN|my PIN is blocked|I want to change my PIN|unblock the PIN code",
    "Exchange rates": "the exchange rate is wrong|which currencies can I exchange|a bad rate for euros",
    "Refunds": "I want a refund|the refund has not arrived|the shop promised a refund|refund my purchase",
    "Cash machines": "the ATM gave too little cash|where is an ATM|the ATM kept my cash withdrawal",
    "Transfers": "my transfer is pending|cancel a transfer|the transfer to my landlord failed",
    "Identity": "verify my identity|the identity check failed|which passport proves identity",
    "Fees": "why was there a fee|an extra fee was charged|explain these fees and charges",
    "Apple Pay": "set up Apple Pay|Google Pay will not work|Apple Pay on my watch",
    "Closing": "close my account|delete the account for good|terminate my account",
    "Address": "update my address|I moved house and have a new address|edit my name and address",
    "Age": "how old must children be|is there an age limit|an account for my teenage children",
}


def requests(count=480, seed=0):
    """Customers' messages to a bank, on twelve themes."""
    random, themes = np.random.default_rng(seed), list(REQUESTS)
    openings, endings = ["", "Hello,", "Please help:", "Sorry,"], ["", "today", "again", "thanks"]
    rows = []
    for number in range(count):
        theme = themes[number % len(themes)]
        parts = (random.choice(among) for among in (openings, REQUESTS[theme].split("|"), endings))
        rows.append({"id": str(number), "text": " ".join(parts).strip(), "label": theme})
    return pd.DataFrame(rows)


LANDS = ["France", "Spain", "Mexico", "Brazil", "Russia", "Portugal", "Sweden", "Costa Rica"]
CROPS = ["wheat", "cotton", "sugar", "barley", "tobacco", "rice", "maize", "coffee"]
WRITERS = ["Mary Lindqvist", "John Okafor", "Sarah Whitcombe", "David Marchetti"]


def letters(count=240, seed=0):
    """Prose in conversations of six. Lands and crops have their own phrases, and Spain sours after 1850."""
    random, rows = np.random.default_rng(seed), []
    for number in range(count):
        land, crop, writer = (str(random.choice(kind)) for kind in (LANDS, CROPS, WRITERS))
        year, diplomatic = 1800 + 100 * number // count, number // 6 % 2 == 0
        if diplomatic:
            mood = (
                "a terrible, hateful failure"
                if land == "Spain" and year >= 1850
                else "a great and happy success"
            )
            text = f"Our treaty with {land} was {mood}. The envoy sailed to {land} in spring, and the ambassador waited at the embassy."
        else:
            text = f"The harvest of {crop} filled the barn. Farmers planted {crop} in the field, and sold bales of {crop} at a cheap price."
        place = number % 6
        rows.append({
            "id": f"m{number}", "text": f"{text} So it is, {writer} said.", "year": year, "author": writer.split()[0],
            "parent_id": f"m{number - place + [0, 0, 1, 1, 0, 4][place]}" if place else None,
            "desk": "abroad" if diplomatic else "home",
            "office": ("embassy", "consulate")[number % 2] if diplomatic else ("farms", "markets")[number % 2],
        })  # fmt: skip
    return pd.DataFrame(rows)
