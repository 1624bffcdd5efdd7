"""Another name for the package `rpcd_checker`, which unlike this one loads none of the Rust code."""

import sys

from rpcd_checker import check, main

__all__ = ["check", "main"]

if __name__ == "__main__":
    sys.exit(main())
