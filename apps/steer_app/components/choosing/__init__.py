"""Choosing a file of documents and correcting how it is read, for any page that takes one in."""
