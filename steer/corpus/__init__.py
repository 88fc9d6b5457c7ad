"""Documents to vocabulary and token arrays, with offsets into the text."""
