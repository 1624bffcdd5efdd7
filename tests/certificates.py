"""Runs the binary that cargo built, and the checker on what it wrote."""

import contextlib
import io
import json
import os
import re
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


def run(*arguments, claims=None, iteration=None):
    """The JSON result and the certificate. `claims` are the lines of a file to check, and `iteration` is its steps."""
    with tempfile.TemporaryDirectory() as folder:
        file, proof = Path(folder) / "made.claims", Path(folder) / "proof.json"
        file.write_text("\n".join(claims or []))
        if iteration:
            (Path(folder) / "steps.claims").write_text(iteration)
            arguments += ("--iteration", Path(folder) / "steps.claims")
        command = [VERIFY, *arguments, *([file] if claims else []), "--format", "json", "--certificate", proof]
        ran = subprocess.run(command, capture_output=True, text=True, check=False)
        if ran.returncode == 2:
            raise RefusedError(ran.stderr)
        assert ran.returncode in (0, 1, 3), ran.stderr
        return json.loads(ran.stdout), json.loads(proof.read_text()) if proof.exists() else None


def certificate(*arguments):
    return run(*arguments)[1]


def check(document, seconds=300):
    """The checker's exit code and report."""
    with contextlib.redirect_stdout(io.StringIO()) as report:
        return checker.check(document, seconds), report.getvalue()


def forged(name):
    """A file that was edited to say more than it proves."""
    return json.loads((ROOT / "tests" / "forged" / f"{name}.json").read_text())


def claims_of(document):
    """Each claim, with a function that checks it alone, beside the rates, after changes to its keys."""

    def rates_for(statement):
        orders = {order.replace("_", "-") for order in re.findall(r"rate\(([\w-]+)", statement)}
        return [
            {**problem, "certificates": [item for item in problem["certificates"] if item.get("order") in orders]}
            for problem in document["problems"]
        ]

    def checking(problem, item):
        def code(**changes):
            problems = [*rates_for(item["statement"]), {**problem, "certificates": [item | changes]}]
            return check({**document, "problems": problems})[0]

        return code

    return [
        (item, checking(problem, item))
        for problem in document["problems"]
        for item in problem["certificates"]
        if item["kind"] == "claim"
    ]
