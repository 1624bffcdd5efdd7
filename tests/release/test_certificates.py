"""The documented commands of the checker accept the certificates that release 06e1b8d wrote."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "fixtures" / "release-06e1b8d" / "certificates"
NAMES = [line.split("\t")[0] for line in (FOLDER / "commands.tsv").read_text().splitlines()[1:]]
SCRIPT = ["scripts/check_certificate.py"]
MODULE = ["-m", "rpcd_verify.check_certificate"]


def checked(checker, *arguments):
    return subprocess.run([sys.executable, *checker, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_certificate_is_accepted(name):
    path = FOLDER / f"{name}.json"
    assert json.loads(path.read_text())["version"] == 2
    ran = checked(SCRIPT, path)
    assert ran.returncode == 0, ran.stdout + ran.stderr


@pytest.mark.parametrize("checker", [SCRIPT, MODULE], ids=["script", "module"])
def test_both_commands_keep_their_arguments_and_exit_codes(checker, tmp_path):
    honest, false = FOLDER / "instance.json", tmp_path / "false.json"
    false.write_text(honest.read_text().replace('"fails"', '"holds"'))
    assert checked(checker, honest, "600").returncode == 0
    assert checked(checker, false).returncode == 1
    assert checked(checker, tmp_path / "missing.json").returncode == 2
