"""One colour for each topic id, the same on every page and in every version.

Neighbouring ids differ in lightness as well as hue, and a topic's number is always shown with it.
"""

# Of text, of lesser text, of rules, of the background and of plain marks. The app swaps these for its theme's.
INK, SOFT, RULE, PAPER, ACCENT = "#23262a", "#62666c", "#ddd8cc", "#ffffff", "#17665f"
GREY = "#8d939a"  # of what has no topic, or no group of its own
_PALETTE = """
#2f6db5 #e58f2a #2e8b62 #c8443f #9a7fd1 #8a5a3c #e58bb8 #5d6b78 #b5b533 #35b0c4
#24468a #f0b96b #84c48a #8f2a4c #5b3f9e #c79a7a #b5409a #9fb3c2 #667a1e #16707f
#d9622b #1fa187 #7a4fd6 #d9b300 #d6407a #4f9be8 #6aa31c #a8480f #c77fe0 #0f5c45
#f08f80 #4a4fb0 #a38a1f #6fd0c0 #7d2a7a #b8d47a #a8606a #3d8aa8 #e0b0d0 #55502a
""".split()  # noqa: SIM905


def topic_colour(topic: int) -> str:
    return _PALETTE[topic % len(_PALETTE)]


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on a colour."""
    red, green, blue = ((int(colour[i : i + 2], 16) / 255) ** 2.2 for i in (1, 3, 5))
    return "#000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 else "#fff"
