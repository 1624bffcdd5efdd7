import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
VERIFY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "verify"


@pytest.fixture
def command():
    """The output of the binary that cargo built, which has no Python in it."""

    def run(*arguments, text=False):
        form = [] if text else ["--format", "json"]
        printed = subprocess.run([VERIFY, *map(str, arguments), *form], capture_output=True, text=True, check=False)
        return printed.stdout if text else json.loads(printed.stdout)

    return run


@pytest.fixture
def root():
    return ROOT
