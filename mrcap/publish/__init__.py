"""Executed notebooks to HTML, PDF, Word and Excel. Knows nothing of fish."""
