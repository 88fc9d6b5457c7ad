"""Which question to ask, how answers spread, codes, and the simulated oracle."""
