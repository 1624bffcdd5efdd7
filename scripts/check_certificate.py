"""Runs the checker of this checkout, python/rpcd_checker, with nothing installed.

Usage: check_certificate.py FILE [SECONDS]
"""

import sys
from pathlib import Path

# Only for this import, since the same folder has an rpcd_verify that would hide an installed one.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "python"))
from rpcd_checker import check, main

sys.path.pop(0)

__all__ = ["check", "main"]

if __name__ == "__main__":
    sys.exit(main())
