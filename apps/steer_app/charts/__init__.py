"""Charts, as functions from tables to SVG."""
