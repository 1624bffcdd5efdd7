"""The checker accepts the product's certificates and rejects tampered ones. Run after `cargo build`."""

import copy
import json
import os
import subprocess
import sys
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VERIFY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "verify"
TWO_PARTS = "M(D) <= D + J/2 + I/50 + rho*(one*r1' + r1*one') and M(A) <= rho*A/5"

THREE = "[1,1/2,1/3;1/2,1,1/4;1/3,1/4,1]"
CYCLE = "[2,-1,0,-1;-1,2,-1,0;0,-1,2,-1;-1,0,-1,2]"
EVERY_ORDER = ["--order", "rpcd,rcd,ccd,rcd-weighted,symmetric,shuffle-once"]


def certificate(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        subprocess.run([VERIFY, *arguments, "--certificate", path], capture_output=True, check=False)
        return json.loads(path.read_text())


def check(document):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        path.write_text(json.dumps(document))
        command = [sys.executable, ROOT / "scripts" / "check_certificate.py", path]
        return subprocess.run(command, capture_output=True, text=True, check=False)


def changed(document, path, change):
    document = copy.deepcopy(document)
    place = document["problems"][0]
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = change(place[path[-1]])
    return document


def plus(amount):
    return lambda text: str(Fraction(text) + Fraction(amount))


class Checker(unittest.TestCase):
    def test_accepts_the_products_certificates(self):
        for arguments, count in [
            (["rates", "--n", "2..5"], 16),
            (["rates", "--n", "3", "--delta", "7/5"], 4),
            (["rates", "--matrix", "[2,0;0,3]"], 4),
            (["rates", "--matrix", "[4,-1,2;-1,3,1;2,1,6]"], 4),
            (["lemmas", "--n", "4", "--only", "lemma-3.3,lemma-3.5/ones"], 4),
            (["check", "--n", "4", "-e", "M(A) <= A/2", "-e", "Abar(2) + M(M(I)) <= sqrt(200)*I"], 3),
            (["check", "--n", "3", "-e", TWO_PARTS], 2),
            (["rates", "--n", "4", *EVERY_ORDER], 6),
            (["rates", "--matrix", THREE, "--omega", "3/2,2,5/2", "--sequence", "2,3,1", *EVERY_ORDER], 18),
            (["rates", "--n", "4", "--blocks", "1,3", *EVERY_ORDER], 6),
            (["rates", "--kaczmarz", "--matrix", "[1,0,1;1,1,2;1,2,3;3,-1,2]", *EVERY_ORDER], 6),
            (["rates", "--matrix", CYCLE, *EVERY_ORDER], 6),
            (["rates", "--iteration", ROOT / "fixtures" / "sun-luo-ye.claims", *EVERY_ORDER], 6),
            (["check", "--matrix", THREE, "--omega", "5/2", "-e", "M(A) <= A", "-e", "M(A) <= 9*A"], 2),
        ]:
            with self.subTest(arguments):
                result = check(certificate(*arguments))
                self.assertEqual((result.returncode, result.stdout.count("accepted")), (0, count), result.stdout)

    def test_accepts_the_stored_version_1(self):
        for name, count in [("certificate-v1.json", 3), ("release-0.1.0/certificate.json", 4)]:
            result = check(json.loads((ROOT / "fixtures" / name).read_text()))
            self.assertEqual((result.returncode, result.stdout.count("accepted")), (0, count))

    def test_rejects_tampered_rates(self):
        honest = certificate("rates", "--n", "4")
        for k in range(4):
            item = honest["problems"][0]["certificates"][k]
            for path, change in [
                (["upper"], plus("-1e-10")),
                (["lower"], plus("1e-10")),
                (["above", "s"], plus("-1e-6")),
                (["below", "s"], plus("1e-6")),
                (["above", "X", 0, 0], plus("1e6")),
                (["above", "X", 0, 1], plus("1")),
                (["above"], lambda _, item=item: item["below"]),
                (["below"], lambda _, item=item: item["above"]),
                (["below"], lambda _: None),
                (["order"], lambda order: "ccd" if order != "ccd" else "rpcd"),
            ]:
                with self.subTest(order=item["order"], path=path):
                    self.assertEqual(check(changed(honest, ["certificates", k, *path], change)).returncode, 1)
        self.assertEqual(check(changed(honest, ["A", 0, 0], plus("1e-3"))).returncode, 1)
        self.assertEqual(check(changed(honest, ["certificates"], lambda _: [])).returncode, 1)

    def test_rejects_tampered_iterations(self):
        honest = certificate("rates", "--matrix", CYCLE, "--omega", "5/2", "--order", "shuffle-once,ccd")
        self.assertEqual((honest["version"], check(honest).returncode), (2, 0))
        for path, change in [
            (["iteration", "steps", 0, "W", 0, 0], plus("1e-3")),
            (["iteration", "sequence"], lambda _: [1, 3, 2, 4]),
            (["certificates", 0, "parts"], lambda parts: parts[:-1] + parts[:1]),
            (["certificates", 0, "modulo", 0, 3], plus("1")),
            (["certificates", 1, "upper"], lambda _: "1"),
        ]:
            with self.subTest(path):
                self.assertEqual(check(changed(honest, path, change)).returncode, 1)

    def test_rejects_tampered_verdicts(self):
        honest = certificate("check", "--n", "4", "-e", "M(A) <= rho*A", "-e", "M(A) <= A/2")
        for path, change in [
            ([0, "terms", 0, "coefficient"], plus("-1e-6")),
            ([0, "terms", 0, "epochs"], lambda _: 0),
            ([0, "constant", 1, 1], plus("-1e-6")),
            ([0, "verdict"], lambda _: "fails"),
            ([1, "verdict"], lambda _: "holds"),
            ([1, "witness"], lambda _: ["1"] * 4),
        ]:
            with self.subTest(path):
                self.assertEqual(check(changed(honest, ["certificates", *path], change)).returncode, 1)

    def test_says_what_it_cannot_read_or_check(self):
        large = certificate("rates", "--n", "11", "--order", "rpcd")
        self.assertEqual(check(large).returncode, 3)
        self.assertIn("cannot check", check(large).stdout)
        for document in [{**large, "version": 3}, [], {"format": "rpcd-verify certificate", "version": 1}]:
            self.assertEqual(check(document).returncode, 2)


if __name__ == "__main__":
    unittest.main()
