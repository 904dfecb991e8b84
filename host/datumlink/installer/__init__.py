"""Putting a build on a board, and proving that it runs."""
