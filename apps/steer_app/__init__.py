"""The Panel app: a server, one shared state, and a view for each page."""

DEMO_FILE = "demo.steer"
