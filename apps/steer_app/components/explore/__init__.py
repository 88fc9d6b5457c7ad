"""What the Words and Groups pages share."""
