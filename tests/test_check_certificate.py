"""The checker accepts the product's certificates and rejects tampered ones. Run after `cargo build`."""

import copy
import json
import re
import shlex
import subprocess
import sys
from fractions import Fraction

import pytest
from certificates import ACCEPTED, CANNOT_CHECK, REJECTED, ROOT, UNREADABLE, VERIFY, certificate, check, claims_of, run

SCRIPT = ROOT / "scripts" / "check_certificate.py"
TWO_PARTS = "M(D) <= D + J/2 + I/50 + rho*(one*r1' + r1*one') and M(A) <= rho*A/5"
WRITTEN = "iteration g = I - e(k)*e(k)'*A/A(k,k) for k = 1..n"
THREE = "[1,1/2,1/3;1/2,1,1/4;1/3,1/4,1]"
CYCLE = "[2,-1,0,-1;-1,2,-1,0;0,-1,2,-1;-1,0,-1,2]"
EVERY_ORDER = ["--order", "rpcd,rcd,ccd,rcd-weighted,symmetric,shuffle-once"]


def accepted_ids(report):
    return re.findall(r"^accepted: (.*?): n = ", report, re.MULTILINE)


def changed(document, path, change):
    document = copy.deepcopy(document)
    place = document["problems"][0]
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = change(place[path[-1]])
    return document


def plus(amount):
    return lambda text: str(Fraction(text) + Fraction(amount))


def stored(name):
    return json.loads((ROOT / "fixtures" / name).read_text())


@pytest.mark.parametrize(
    "arguments, left_out",
    [
        (["lemmas", "--n", "4"], set()),
        (["lemmas", "--n", "6"], set()),
        (["lemmas", "--n", "2", "--region"], set()),
        (["identities", "--n", "all"], set()),
        (["all", "--n", "4"], {"eq-2.10"}),
        (["check", ROOT / "fixtures" / "sun-luo-ye.claims"], set()),
        (["check", ROOT / "fixtures" / "young.claims", "--n", "3"], set()),
        (["check", "--n", "3", "-e", "N == 3; let a = N; let N = 7; a + N == 10"], set()),
        (["check", "--n", "3", "--region", "-e", "param at = 0 in [0, 1]; param q = 1/3; at <= 1/2; q <= 1"], set()),
        (["check", "--matrix", "[2,1;1,3]", "-e", f"{WRITTEN}; rate(rcd_weighted, g) <= 1; 2. == 2"], set()),
        (["check", "--matrix", "[1,1,0;1,1,0;0,0,1]", "--blocks", "2,1", "-e", "M(A) <= A"], set()),
        (["check", "--n", "3", "--omega", "0", "-e", "rate(ccd) <= 2; norm(A/sqrt(n)) <= 1.73"], set()),
        (["check", "--n", "4", "-e", "M(A) <= A/2", "-e", "Abar(2) + M(M(I)) <= sqrt(200)*I"], set()),
        (["check", "--n", "3", "-e", TWO_PARTS, "-e", "M(F) == E[T'*F*T]"], set()),
        (["check", "--matrix", THREE, "--omega", "5/2", "-e", "M(A) <= A", "-e", "M(A) <= 9*A"], set()),
    ],
)
def test_accepts_each_verdict_by_its_id(arguments, left_out):
    found, document = run(*arguments)
    decided = {result["id"] for result in found["results"] if result["verdict"] in ("holds", "fails")}
    code, report = check(document)
    claims = {name for name in accepted_ids(report) if not name.startswith("rate(")}
    assert (code, claims) == (ACCEPTED, decided - left_out), report
    assert arguments[0] != "lemmas" or len(claims) == 15


@pytest.mark.parametrize(
    "arguments, count",
    [
        (["--n", "2..5"], 16),
        (["--n", "3", "--delta", "7/5"], 4),
        (["--matrix", "[2,0;0,3]"], 4),
        (["--matrix", "[4,-1,2;-1,3,1;2,1,6]"], 4),
        (["--n", "4", *EVERY_ORDER], 6),
        (["--matrix", THREE, "--omega", "3/2,2,5/2", "--sequence", "2,3,1", *EVERY_ORDER], 18),
        (["--n", "4", "--blocks", "1,3", *EVERY_ORDER], 6),
        (["--kaczmarz", "--matrix", "[1,0,1;1,1,2;1,2,3;3,-1,2]", *EVERY_ORDER], 6),
        (["--matrix", CYCLE, *EVERY_ORDER], 6),
        (["--iteration", ROOT / "fixtures" / "sun-luo-ye.claims", *EVERY_ORDER], 6),
    ],
)
def test_accepts_each_rate(arguments, count):
    code, report = check(certificate("rates", *arguments))
    assert (code, len(accepted_ids(report))) == (ACCEPTED, count), report


@pytest.mark.parametrize("name, count", [("certificate-v1.json", 3), ("release-0.1.0/certificate.json", 4)])
def test_version_1_opens_and_shows_no_label_as_checked(name, count):
    code, report = check(stored(name))
    assert (code, len(accepted_ids(report))) == (ACCEPTED, count)
    assert all(name == "a bare matrix inequality" or name.startswith("rate(") for name in accepted_ids(report))


def test_version_2_as_stored_opens():
    code, report = check(stored("certificate-v2.json"))
    assert (code, len(accepted_ids(report))) == (ACCEPTED, 7), report


def test_rejects_tampered_items_of_version_1():
    """The file is that of `check --n 4 -e 'M(A) <= rho*A' -e 'M(A) <= A/2'`, so its first item has no slack."""
    document = stored("release-0.1.0/certificate-tight.json")
    assert check(document)[0] == ACCEPTED
    items = document["problems"][0]["certificates"]
    k = next(k for k, item in enumerate(items) if item["kind"] == "semidefinite" and item["verdict"] == "holds")
    empty = {"terms": [], "constant": [["0"] * len(row) for row in items[k]["constant"]]}
    for path, change in [
        ([k], lambda item: item | empty | {"id": "lemma-3.3/remainder"}),
        ([k, "terms", 0, "coefficient"], plus("-1e-6")),
        ([k, "terms", 0, "epochs"], lambda _: 0),
        ([k, "constant", 1, 1], plus("-1e-6")),
        ([k, "verdict"], lambda _: "fails"),
        ([k + 1, "verdict"], lambda _: "holds"),
        ([k + 1, "witness"], lambda _: ["1"] * 4),
    ]:
        assert check(changed(document, ["certificates", *path], change))[0] == REJECTED, path


def test_rejects_tampered_rates():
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
            assert check(changed(honest, ["certificates", k, *path], change))[0] == REJECTED, (item["order"], path)
    assert check(changed(honest, ["A", 0, 0], plus("1e-3")))[0] == REJECTED
    assert check(changed(honest, ["certificates"], lambda _: []))[0] == REJECTED


def test_rejects_tampered_iterations():
    honest = certificate("rates", "--matrix", CYCLE, "--omega", "5/2", "--order", "shuffle-once,ccd")
    assert (honest["version"], check(honest)[0]) == (2, ACCEPTED)
    for path, change in [
        (["iteration", "steps", 0, "W", 0, 0], plus("1e-3")),
        (["iteration", "sequence"], lambda _: [1, 3, 2, 4]),
        (["certificates", 0, "parts"], lambda parts: parts[:-1] + parts[:1]),
        (["certificates", 0, "modulo", 0, 3], plus("1")),
        (["certificates", 1, "upper"], lambda _: "1"),
    ]:
        assert check(changed(honest, path, change))[0] == REJECTED, path


def test_rejects_a_problem_or_a_proof_that_does_not_fit_its_claim():
    claims = ["-e", "M(A) <= rho*A", "-e", "M(A) <= A/2", "-e", "one*e(1)' + e(1)*one' <= I/9 + one*r1' + r1*one'"]
    honest = certificate("check", "--n", "4", "--omega", "3/2", *claims)
    assert check(honest)[0] == ACCEPTED
    for path, change in [
        (["A", 0, 0], plus("1e-9")),
        (["parameters", "eps", "value"], plus("1e-9")),
        (["iteration", "omega"], plus("1e-9")),
        (["iteration", "steps", 0, "W", 0, 0], plus("1e-9")),
        (["certificates", 0, "scope"], lambda _: "all-parameters"),
        (["certificates", 0, "assume"], lambda _: ["delta > 1"]),
        (["certificates", 1, "witness", "vector"], lambda _: ["0"] * 4),
        (["certificates", 2, "witness", "r"], lambda _: ["1001/1000", "0", "0", "0"]),
        (["certificates", 2, "witness", "r"], lambda _: ["0"] * 4),
    ]:
        tampered = copy.deepcopy(honest)
        tampered["problems"][0]["certificates"][0].setdefault("assume", [])
        assert check(changed(tampered, path, change))[0] == REJECTED, path


def test_rejects_a_name_that_means_something_else_than_it_seems():
    ((_, code),) = claims_of(certificate("check", "-e", "param q = 0 in [0, 1]; q^2 == O(q^2)"))
    assert code() == ACCEPTED
    assert code(statement="q^2 == O(h^2)", definitions=["let h = q^5"]) == REJECTED
    assert code(definitions=["let f(k) = 0; let q = 7"]) != ACCEPTED


def test_rejects_a_verdict_for_all_values_of_what_sets_the_number_of_steps(tmp_path):
    (tmp_path / "steps.claims").write_text("param q = 1 in [1, 2]; iteration own = eye(3)/2 for k = 1..q")
    ((_, code),) = claims_of(certificate("check", "--n", "2", "--iteration", tmp_path / "steps.claims", "-e", "N == 1"))
    assert (code(), code(scope="all-parameters")) == (ACCEPTED, REJECTED)


def test_rejects_a_witness_at_which_the_problem_has_another_size():
    ((_, code),) = claims_of(certificate("check", "-e", "param q = 2 in [2, 3]; problem eye(q); trace(A) <= 2"))
    moved = {"verdict": "fails", "witness": {"parameters": {"q": "3"}}}
    assert (code(), code(**moved)) == (ACCEPTED, REJECTED)
    assert code(**moved, definitions=["problem eye(2)*q/2"]) == ACCEPTED


def test_rejects_a_region_that_is_smaller_than_its_hypotheses():
    document = certificate("check", "--n", "3", "--region", "-e", "eps <= 1/3 assume delta <= eps and n*eps <= 1")
    ((_, code),) = claims_of(document)
    assert (code(), code(assume=["delta <= eps", "n*eps <= 2"])) == (ACCEPTED, REJECTED)


def test_rejects_a_claim_about_a_rate_that_the_file_does_not_prove():
    document = certificate("check", "--matrix", THREE, "-e", "rate(rpcd) <= 1/2")
    assert check(document)[0] == ACCEPTED
    for problem in document["problems"]:
        problem["certificates"] = [item for item in problem["certificates"] if item["kind"] != "rate"]
    assert check(document)[0] == REJECTED


def test_prints_back_what_it_checked_and_no_more():
    _, report = check(certificate("check", "--n", "all", "-e", "let K = F + F'; trace(K*K) == 2*(n - 1)"))
    assert report.endswith("Confirmed 3 of 3 items. Wrong: 0. Out of reach: 0.\n")
    assert "statement: trace(K*K) == 2*(n - 1)" in report and "where: let K = F + F'" in report
    assert (
        report.count("The proof for every n is not in the file, and is NOT checked.") == len(accepted_ids(report)) == 3
    )


def test_a_label_cannot_pose_as_a_line_of_the_report():
    document = certificate("check", "--n", "3", "-e", "M(A) <= A")
    _, report = check(changed(document, ["certificates", 0, "id"], lambda _: "x\naccepted: lemma-3.3/remainder"))
    assert sum(line.startswith("accepted") for line in report.splitlines()) == 1


def test_says_what_it_cannot_check():
    code, report = check(certificate("rates", "--n", "11", "--order", "rpcd"))
    assert code == CANNOT_CHECK and report.startswith("cannot check")
    ((item, _),) = claims_of(document := certificate("check", "--n", "3", "-e", "1 <= 2"))
    item["statement"] = "sum(i, 1, 9999, sum(j, 1, 9999, sum(k, 1, 9999, i*j*k))) >= 0"
    code, report = check(document, seconds=1)
    assert code == CANNOT_CHECK and "more than 1 s" in report


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"format": "rpcd-verify certificate", "version": 4, "problems": []}',
        '{"format": "rpcd-verify certificate", "version": 1}',
    ],
)
def test_says_what_it_cannot_read(text, tmp_path):
    (tmp_path / "proof.json").write_text(text)
    ran = subprocess.run([sys.executable, SCRIPT, tmp_path / "proof.json"], capture_output=True, text=True, check=False)
    assert ran.returncode == UNREADABLE and ran.stderr.startswith("error: ")


def test_the_checker_needs_nothing_but_itself_and_the_standard_library():
    files = list((ROOT / "python" / "rpcd_checker").rglob("*.py"))
    imported = {
        name for file in files for name in re.findall(r"^ *(?:from|import) (\w+)", file.read_text(), re.MULTILINE)
    }
    assert imported - sys.stdlib_module_names == {"rpcd_checker"}


def test_the_commands_of_the_manual_run(tmp_path):
    """The script runs isolated and without site-packages, so it can use only the standard library."""
    programs = {
        "verify ": [VERIFY],
        "python3 scripts/check_certificate.py ": [sys.executable, "-I", "-S", SCRIPT],
        "python3 -m rpcd_checker ": [sys.executable, "-m", "rpcd_checker"],
        "python3 -m rpcd_verify.check_certificate ": [sys.executable, "-m", "rpcd_verify.check_certificate"],
    }
    (block,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "certificates.md").read_text(), re.DOTALL)
    for line, (start, program) in zip(block.splitlines(), programs.items(), strict=True):
        arguments = shlex.split(line.removeprefix(start), comments=True)
        ran = subprocess.run([*program, *arguments], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert start == "verify " or len(accepted_ids(ran.stdout)) == 15
