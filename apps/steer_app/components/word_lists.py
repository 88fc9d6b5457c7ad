"""Word lists, as they are saved in the project."""

from dataclasses import asdict, dataclass, field
from typing import Any

from steer.project import Project

_KIND = "word lists"


@dataclass
class WordList:
    seeds: list[str]
    said: dict[str, bool] = field(default_factory=dict)  # words, accepted or rejected
    said_of_patterns: dict[str, bool] = field(default_factory=dict)
    words: dict[str, dict[str, Any]] = field(default_factory=dict)  # the last run's rows, in order
    patterns: dict[str, dict[str, Any]] = field(default_factory=dict)
    before: dict[str, list[str]] = field(
        default_factory=dict
    )  # the words and patterns of the run before
    facet: bool = False

    @property
    def chosen(self) -> list[str]:
        """The seeds, and the words that the person has accepted."""
        return list(dict.fromkeys([*self.seeds, *(word for word, on in self.said.items() if on)]))

    @property
    def members(self) -> list[str]:
        """Those, and all that was found and not rejected."""
        return list(
            dict.fromkeys([*self.chosen, *(w for w in self.words if self.said.get(w, True))])
        )


def word_lists(project: Project) -> dict[str, WordList]:
    return {name: WordList(**value) for name, value in project.saved.items(_KIND).items()}


def save_list(project: Project, name: str, saved: WordList) -> None:
    project.saved.put(_KIND, name, asdict(saved))


def delete_list(project: Project, name: str) -> None:
    project.saved.remove(_KIND, name)
