"""Pure functions of Models: rankings, quality, comparison, layouts."""
