"""Charts of two models side by side."""
