"""The Panel app: a server, one shared state, and a view for each page."""
