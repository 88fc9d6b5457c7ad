"""Sheets: views that open over a page, for one word, one document or one decision."""
