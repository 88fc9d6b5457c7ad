"""The names of the pages."""

HOME, START = "topics", "start"
MAIN = ("topics", "teach", "map", "documents", "words", "groups", "check", "history")
ALL = (*MAIN, "curate", "export", START)
