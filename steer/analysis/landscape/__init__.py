"""The term landscape, after TexTonic (Paul et al.): key terms, their association, and a map of them."""
