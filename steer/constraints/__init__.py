"""How edits bind a model: its rules, the priors that they set, and what it learns from them."""
