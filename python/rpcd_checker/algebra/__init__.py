"""Textbook algebra, in exact arithmetic. Nothing here knows of certificates."""
