"""Reads and evaluates the language of docs/language.md."""
