"""No change to a certificate's structure makes the checker accept a false statement. The product says what is false."""

import copy
import functools
import itertools
import json
import os
import random
from collections import Counter, defaultdict
from fractions import Fraction

import check_certificate
import pytest
from certificates import ACCEPTED, ROOT, RefusedError, certificate, check, run
from rpcd_checker.form import FormError, read_json

TRIALS = 1000 * int(os.environ.get("ORACLE_SEEDS", 4))
PARAMETERS = "param p = 1/4 in [0, 1]; param q = 1/2 in (0, 1]"
STEPS = "iteration it = [1/2,0;0,1] for k = 1..2"
COMMANDS = [
    ["--matrix", "[2,1;1,2]", "--region", "-e", f"{PARAMETERS}; p*p <= q assume p <= q; p <= 1/2; p*q*A <= rho*I"],
    ["--matrix", "[2,1;1,2]", "-e", f"{PARAMETERS}; (p + q)^2 == q^2 + O(p); p == q for i = 1..2; p*q == q*p"],
    [
        "--matrix",
        "[2,1;1,3]",
        "-e",
        "let K = A/2; K(i, i) <= 1 for i = 1..n; one*e(1)' + e(1)*one' <= I/9 + one*r1' + r1*one'",
    ],
    ["--matrix", "[2,1;1,2]", "--omega", "3/2", "--sequence", "2,1", "-e", "M(A) <= A/9; rate(ccd) <= 1/2"],
    ["--matrix", "[2,1;1,2]", "-e", f"{STEPS}; rate(ccd, it) < 1/2"],
    ["--matrix", "[1,0;0,0]", "-e", f"{STEPS}; rate(ccd, it) < 1/2"],
]
NAMES = ["p", "q", "i", "K", "it", "trace", "rho", "r1", "epochs", "N", "lower", "upper", "for", "assume", "above"]
NAMES += ["premises", "point_of_region", "shrinks", "t = 0..", "t = 1..", "t = 1..2"]


class Pairs(list):
    """A JSON object in which a key can be repeated."""


def with_pairs(document):
    return json.loads(json.dumps(document), object_pairs_hook=Pairs)


def as_text(value):
    if isinstance(value, Pairs):
        return "{" + ", ".join(f"{json.dumps(key)}: {as_text(entry)}" for key, entry in value) + "}"
    return "[" + ", ".join(map(as_text, value)) + "]" if isinstance(value, list) else json.dumps(value)


def containers(value, key=""):
    """Each object and list, with the key that it stands under."""
    if isinstance(value, Pairs):
        yield f"{key}: object", value
        for inner, entry in value:
            yield from containers(entry, inner)
    elif isinstance(value, list):
        yield f"{key}: list", value
        for entry in value:
            yield from containers(entry, key)


def one_claim_each(documents):
    """Each claim with either verdict. One about a rate comes beside each rate in turn, its own or not."""
    items = [
        (problem, item)
        for document in documents
        for problem in document["problems"]
        for item in problem["certificates"]
    ]
    rates = [[problem | {"certificates": [item]}] for problem, item in items if item["kind"] == "rate"]
    for (problem, item), verdict in itertools.product(items, ["holds", "fails"]):
        if item["kind"] == "claim":
            for rate in rates if "rate(" in item["statement"] else [[]]:
                yield documents[0] | {"problems": [*rate, problem | {"certificates": [item | {"verdict": verdict}]}]}


def with_premises():
    """Version 3: each stored claim after its premise, as it is and with a base that makes it false."""
    document = json.loads((ROOT / "fixtures" / "certificate-v3.json").read_text())
    problem = document["problems"][-1]
    for item, base in itertools.product(problem["certificates"], ["3/16", "1/16"]):
        premises = [other for other in problem["certificates"] if other["id"] in item.get("premises", [])]
        changed = item | {"statement": item["statement"].replace("3/16", base), "point_of_region": True}
        yield document | {"problems": [problem | {"certificates": [*premises, changed]}]}


def change(rng, document, spares):
    """Repeats, removes, adds, replaces or renames one key or item. Spare ones come from like places in other files."""
    by_place = defaultdict(list)
    for place, container in containers(document):
        by_place[place].append(container)
    place = rng.choice(sorted(by_place))
    container = rng.choice(by_place[place])
    way = rng.choice(["repeat", "remove", "add", "replace", "rename"])
    if way == "add" or not container:
        if spares[place]:
            container.insert(rng.randint(0, len(container)), copy.deepcopy(rng.choice(spares[place])))
        return
    k = rng.randrange(len(container))
    if way == "repeat":
        container.insert(k, copy.deepcopy(container[k]))
    elif way == "remove":
        del container[k]
    elif way == "replace":
        alike = [spare for spare in spares[place] if not isinstance(container, Pairs) or spare[0] == container[k][0]]
        container[k] = copy.deepcopy(rng.choice(alike or container))
    else:
        container[k] = (rng.choice(NAMES), container[k][1]) if isinstance(container, Pairs) else rng.choice(NAMES)


def written(rows):
    return "[" + "; ".join(map(", ".join, rows)) + "]"


@functools.cache
def verdict_on(arguments, lines, iteration=None):
    try:
        found, _ = run("check", *arguments, claims=lines, iteration=iteration)
    except RefusedError:
        return "meaningless"
    return found["results"][0]["verdict"]


def is_true_rate(problem, item):
    arguments, iteration = ("--matrix", written(problem["A"])), None
    if given := problem.get("iteration"):
        changes = [f"{written(step['U'])}*{written(step['W'])}'" for step in given["steps"]]
        chosen = " - ".join(f"eye({len(changes) + 1})(k, {j})*{x}" for j, x in enumerate(changes, 1))
        iteration = f"iteration it = I - {chosen} for k = 1..{len(changes)}"
        arguments += ("--sequence", ",".join(map(str, given["sequence"])))
    statement = f"{item['lower']} <= rate({item['order']}) <= {item['upper']}"
    return verdict_on(arguments, (statement,), iteration) in ("holds", "undecided")


def verdict_at(problem, item, point):
    arguments = ["--matrix", written(problem["A"])]
    if rule := problem.get("iteration"):
        arguments += ["--omega", rule["omega"], "--sequence", ",".join(map(str, rule["sequence"]))]
    arguments += [word for name, value in point.items() for word in ("--set", f"{name}={value}")]
    lines = [f"param {name} = 0" for name in point]
    lines += [f"let {name} = {value}" for name, value in item.get("given", {}).items() if name != "epochs"]
    clauses = [f"{key} {text}" for key in ("assume", "for") for text in item.get(key, [])]
    if item["verdict"] == "holds":  # its first epochs are decided directly, with no rule and no premise
        clauses = [clause + "12" if clause.endswith("..") else clause for clause in clauses]
    clauses += [f"budget {item['budget']}"] if "budget" in item else []
    return verdict_on(tuple(arguments), (*lines, *item["definitions"], " ".join([item["statement"], *clauses])))


def values_in(limits):
    def allows(value, end, direction):
        room = direction * (value - Fraction(end["at"])) if end else 1
        return room > 0 or (room == 0 and end["included"])

    trials = map(Fraction, ["-1", "0", "1/9", "1", "2"])
    return [
        value for value in trials if allows(value, limits.get("lower"), 1) and allows(value, limits.get("upper"), -1)
    ]


def is_true_claim(problem, item):
    parameters = problem.get("parameters", {})
    point = {name: entry["value"] for name, entry in parameters.items()}
    if item["verdict"] == "fails":
        return verdict_at(problem, item, point | item.get("witness", {}).get("parameters", {})) == "fails"
    varying = parameters if item["scope"] == "all-parameters" else item.get("region", {}).get("varies", [])
    choices = [values_in(parameters[name].get("range", {})) if name in varying else [point[name]] for name in point]
    verdicts = {
        verdict_at(problem, item, dict(zip(point, values, strict=True))) for values in itertools.product(*choices)
    }
    return verdicts <= ({"holds", "not-applicable"} if item.get("assume") else {"holds"})


def test_no_change_of_structure_gets_a_false_statement_accepted():
    documents = [certificate("check", *arguments) for arguments in COMMANDS]
    documents += [json.loads(file.read_text()) for file in sorted((ROOT / "tests" / "forged").iterdir())]
    starts = [with_pairs(single) for single in [*one_claim_each(documents), *with_premises()]]
    spares = defaultdict(list)
    for place, container in (found for start in starts for found in containers(start)):
        spares[place] += [entry for entry in container if entry not in spares[place]]
    rng, tally = random.Random(0), Counter()
    for _ in range(TRIALS):
        changed = copy.deepcopy(rng.choice(starts))
        for _ in range(rng.randint(1, 3)):
            change(rng, changed, spares)
        text = as_text(changed)
        try:
            document = read_json(text)
            _, report = check(document)
        except FormError:
            tally["unreadable"] += 1
            continue
        items = [(problem, item) for problem in document["problems"] for item in problem["certificates"]]
        items.sort(key=lambda pair: pair[1]["kind"] == "claim")
        outcomes = [line.split(":")[0] for line in report.splitlines()[:-1] if not line.startswith(" ")]
        for (problem, item), outcome in zip(items, outcomes, strict=True):
            tally[outcome, item.get("verdict", "rate")] += 1
            is_true = is_true_claim if item["kind"] == "claim" else is_true_rate
            assert outcome != "accepted" or is_true(problem, item), f"{text}\n{report}"
    print(dict(tally))
    kinds = ["unreadable", *itertools.product(["accepted", "REJECTED"], ["holds", "fails", "rate"])]
    assert all(tally[kind] >= TRIALS / 100 for kind in kinds)


@pytest.mark.parametrize(
    "old, new, fault",
    [
        ('"verdict": "holds"', '"verdict": "fails", "verdict": "holds"', "has the key `verdict` twice"),
        ('"scope"', '"premises": [], "scope"', r"file.problems\[1\].certificates\[0\] has the unknown key `premises`"),
        ('"definitions": [], ', "", "lacks the key `definitions`"),
        ('"definitions": []', '"definitions": {}', "definitions is not a list"),
        ('"version": 2', '"version": true', "version is not a whole number"),
        ('"kind": "claim"', '"kind": ["claim"]', "kind is not text"),
        ('"epochs": "20"', '"epochs": "1/0"', "epochs is not a rational"),
        ('"epochs": "20"', '"epochs": "2e1"', "epochs is not a rational"),
        ('"sequence": [2, 1], "omega"', '"sequence": [2.0, 1], "omega"', r"sequence\[0\] is not a whole number"),
        ('"omega"', '"name": "it", "omega"', "has part of a rule, or more than one"),
        ('"order": "ccd"', '"order": "ccd", "parts": []', "has the unknown key `parts`"),
        ('["1", "2"]]', '["1"]]', "has rows of different lengths"),
    ],
)
def test_nothing_is_accepted_from_a_file_with_a_fault_of_form(old, new, fault, capsys):
    document = certificate("check", "--matrix", "[2,1;1,2]", "--sequence", "2,1", "-e", "rate(ccd) <= 1")
    text = json.dumps(document)
    assert check(document)[0] == ACCEPTED and old in text
    with pytest.raises(FormError, match=fault):
        check_certificate.check(read_json(text.replace(old, new)))
    assert capsys.readouterr().out == ""
