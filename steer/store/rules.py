"""Rules as a file has them: a list of edit, kind, subject, topic, other and value."""

from typing import Any

from steer.model import rules

# By the name that is stored: the type, and the fields that go in subject, other and value.
_KINDS: dict[str, tuple[type[rules.Rule], str, str, str]] = {
    "top": (rules.TopWord, "word", "", "rank"),
    "rank": (rules.RankedWord, "word", "", "rank"),
    "ban": (rules.ForbiddenWord, "word", "", ""),
    "given": (rules.GivenWord, "word", "", ""),
    "observed": (rules.ObservedWord, "word", "documents", "strength"),
    "weight": (rules.WordWeight, "word", "", "factor"),
    "separate": (rules.SeparatedWords, "word", "other", ""),
    "association": (rules.Association, "word", "other", "strength"),
    "spot": (rules.MapPosition, "word", "", ""),
    "pin": (rules.MainTopic, "document", "", "maker"),
    "bar": (rules.ForbiddenTopic, "document", "", "maker"),
    "passage": (rules.PlacedPassage, "document", "", ""),
    "link": (rules.MustLinked, "document", "other", "maker"),
    "apart": (rules.CannotLinked, "document", "other", "maker"),
    "clda_link": (rules.SoftMustLinked, "document", "other", "maker"),
    "clda_apart": (rules.SoftCannotLinked, "document", "other", "maker"),
    "doubt": (rules.DoubtedPair, "document", "other", ""),
    "inherit": (rules.InheritedWords, "", "", ""),
    "spare": (rules.TwinTopics, "", "", "other"),
    "lock": (rules.LockedTopic, "", "", ""),
    "stop": (rules.StoppedWord, "word", "", ""),
    "add": (rules.AddedWord, "word", "", ""),
    "join": (rules.JoinedWord, "word", "keeper", ""),
    "exclude": (rules.ExcludedDocument, "document", "reason", ""),
}
_NAMES = {entry[0]: name for name, entry in _KINDS.items()}


def encode_rule(rule: rules.Rule) -> list[Any]:
    name = _NAMES[type(rule)]
    subject, other, value = (getattr(rule, field, "") for field in _KINDS[name][1:])
    if isinstance(rule, rules.MapPosition):
        other = f"{rule.x} {rule.y}"
    elif isinstance(rule, rules.PlacedPassage):
        other = f"{rule.start}:{rule.end}"
    elif isinstance(rule, rules.InheritedWords):
        other = "\n".join(rule.words)
    return [rule.edit, name, subject, getattr(rule, "topic", -1), other, value or 0]


def decode_rule(stored: list[Any]) -> rules.Rule:
    edit, name, subject, topic, other, value = stored
    kind, *names = _KINDS[name]
    fields = {
        field: item for field, item in zip(names, (subject, other, value), strict=True) if field
    }
    if issubclass(kind, rules.TopicRule):
        fields["topic"] = topic
    if "maker" in fields:
        fields["maker"] = rules.Maker(value)
    if kind is rules.MapPosition:
        fields["x"], fields["y"] = map(float, other.split())
    elif kind is rules.PlacedPassage:
        fields["start"], fields["end"] = map(int, other.split(":"))
    elif kind is rules.InheritedWords:
        fields["words"] = tuple(other.split("\n"))
    return kind(edit=edit, **fields)
