"""Models and results to and from other tools' files."""
