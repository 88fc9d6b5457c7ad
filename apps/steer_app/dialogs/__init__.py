"""The sheets that open over a page, and the actions that any view can offer."""
