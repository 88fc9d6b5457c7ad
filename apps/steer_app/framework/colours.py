"""Topics' colours, for style sheets."""

from steer.plots import ink_on, topic_colour


def topic_style(topic: int) -> str:
    """Sets the CSS variables that badges, meters and marks read."""
    colour = topic_colour(topic)
    return f"--topic:{colour};--on-topic:{ink_on(colour)}"
