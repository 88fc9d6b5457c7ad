"""Serving the app: the guard, the transfers, and the frame round every page."""
