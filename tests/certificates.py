"""Runs the binary that cargo built, and the checker on what it wrote."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import check_certificate as checker

ROOT = Path(__file__).resolve().parent.parent
VERIFY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "verify"
ACCEPTED, REJECTED, UNREADABLE, CANNOT_CHECK = range(4)

sys.set_int_max_str_digits(0)


class RefusedError(Exception):
    """The command took its input for wrong."""


def run(*arguments, claims=None):
    """The JSON result and the certificate. `claims` are the lines of a file to check."""
    with tempfile.TemporaryDirectory() as folder:
        file, proof = Path(folder) / "made.claims", Path(folder) / "proof.json"
        file.write_text("\n".join(claims or []))
        command = [VERIFY, *arguments, *([file] if claims else []), "--format", "json", "--certificate", proof]
        ran = subprocess.run(command, capture_output=True, text=True, check=False)
        if ran.returncode == 2:
            raise RefusedError(ran.stderr)
        assert ran.returncode in (0, 1, 3), ran.stderr
        return json.loads(ran.stdout), json.loads(proof.read_text())


def certificate(*arguments):
    return run(*arguments)[1]


def check(document, seconds=300):
    """The checker's exit code and report."""
    with contextlib.redirect_stdout(io.StringIO()) as report:
        return checker.check(document, seconds), report.getvalue()


def claims_of(document):
    """Each claim, with a function that checks it alone, beside the rates, after changes to its keys."""
    rates = [
        {**problem, "certificates": [item for item in problem["certificates"] if item["kind"] == "rate"]}
        for problem in document["problems"]
    ]

    def checking(problem, item):
        def code(**changes):
            problems = [*(rates if "rate(" in item["statement"] else []), {**problem, "certificates": [item | changes]}]
            return check({**document, "problems": problems})[0]

        return code

    return [
        (item, checking(problem, item))
        for problem in document["problems"]
        for item in problem["certificates"]
        if item["kind"] == "claim"
    ]
