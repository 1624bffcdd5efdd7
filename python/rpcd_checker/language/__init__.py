"""Reads and evaluates the language of docs/language.md."""

# Each of these puts its functions into the table of `calls`.
from rpcd_checker.language import epochs, functions

__all__ = ["epochs", "functions"]
