"""Checks a file from `verify ... --certificate FILE`, with the standard library alone.

Usage: python3 -m rpcd_checker FILE [SECONDS]      (SECONDS limits the work on each item; 300 by default)
Exit code: 0 all accepted, 1 one is rejected, 2 unreadable, 3 one cannot be checked here.
"""

from __future__ import annotations

import io
import signal
import sys

from rpcd_checker.form import read_json
from rpcd_checker.report import check, escaped


def main() -> int:
    arguments = sys.argv[1:]
    if not 1 <= len(arguments) <= 2 or arguments[0] in ("-h", "--help") or not all(map(str.isdecimal, arguments[1:])):
        print(__doc__, file=sys.stderr)
        return 2
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with open(arguments[0], "rb") as file:
            return check(read_json(file.read()), *map(int, arguments[1:]))
    except (OSError, ValueError, ArithmeticError, RecursionError) as fault:
        print(escaped(f"error: {arguments[0]} is not a readable certificate: {fault}"), file=sys.stderr)
        return 2
