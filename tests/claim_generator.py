"""Seeded claims that are true, false or nearly tied. The checker's arithmetic says which; the product is not asked."""

import itertools
import math
import random
import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

import check_certificate  # noqa: F401 (it loads this checkout's rpcd_checker)
import numpy as np
from rpcd_checker.accepted import Accepted
from rpcd_checker.algebra.enclosures import enclosure
from rpcd_checker.algebra.matrices import scalar, symbols_of
from rpcd_checker.algebra.polynomials import ZERO, terms
from rpcd_checker.language.claim import Claim
from rpcd_checker.language.evaluator import Evaluator

WIDE, NARROW = Fraction(1, 10), Fraction(1, 10**25)
FAMILY = ["let D = diag(d)", "let dav = one'*d/n", "problem delta*I + eps*D + (1-delta)*J"]


@dataclass
class Case:
    kind: str
    text: str
    is_true: bool


@dataclass
class Steps:
    """What the factors of an iteration depend on, as docs/iterations.md has it."""

    sequence: list
    name: str = ""
    closing: str | None = None
    null_space_of: str = "A"
    weights: str | None = None  # an expression for their vector


@dataclass
class Setting:
    """A problem: as the command is told it, and as the checker is."""

    n: int
    arguments: list
    statements: list = field(default_factory=list)  # for the claim file
    definitions: list = field(default_factory=list)
    parameters: dict = field(default_factory=dict)
    rule: dict | None = None
    iteration: str | None = None  # the statement for --iteration
    steps: list = field(default_factory=list)  # of each iteration that has rates

    @property
    def step_count(self):
        return len(self.rule["steps"]) if self.rule else self.n

    def evaluate(self, text, varying=(), order=0):
        """The value of an expression, with symbols for what varies, and the names of those symbols."""
        problem = {"A": [["0"] * self.n] * self.n, "parameters": self.parameters, "iteration": self.rule}
        statement = f"{text} == O(eps^{order})" if order else f"{text} == 0"
        claim = Claim(problem, {"definitions": self.definitions, "statement": statement}, Accepted())
        (relation,) = claim.relations
        world = Evaluator(claim, claim.point | claim.symbolic(varying), relation if order else None)
        names = {
            symbol: name if len(value) == 1 else f"{name}({k})"
            for name, value in world.values.items()
            for k, row in enumerate(value, 1)
            for symbol in symbols_of([row])
        }
        return world.value(relation.lesser, {}), names

    def written(self, text, varying=(), order=0):
        return literal(*self.evaluate(text, varying, order))

    def floats(self, text):
        return np.array(self.evaluate(text)[0], dtype=float)

    def near(self, text):
        """A fraction within 1e-40 of a number."""
        lower, upper = enclosure(scalar(self.evaluate(text)[0]))
        assert upper - lower < Fraction(1, 10**45)
        return Fraction(round(upper * 10**42), 10**42)


def literal(rows, names=None):
    def entry(a):
        parts = terms(ZERO + a).items()
        return " + ".join("*".join([f"({c})", *(names[s] for s in monomial)]) for monomial, c in parts) or "0"

    return "[" + "; ".join(", ".join(map(entry, row)) for row in rows) + "]"


def family(rng, n, is_fixed):
    """The paper's family. What the command line does not set is free in an identity."""
    delta, eps, d = Fraction(1, 100), Fraction(1, 100), [Fraction(k, n - 1) for k in range(n)]
    arguments = ["--n", str(n)]
    if is_fixed:
        delta, eps = Fraction(rng.randint(1, 11), 10), Fraction(rng.randint(1, 9), 7)
        d = rng.sample([0, 1, *(Fraction(rng.randint(0, 4), 4) for _ in range(n - 2))], n)
        arguments += ["--delta", str(delta), "--eps", str(eps), "--d", ",".join(map(str, d))]
    parameters = {"delta": {"value": str(delta)}, "eps": {"value": str(eps)}}
    parameters["d"] = {"value": list(map(str, d)), "range": "spanning"}
    return Setting(n, arguments, definitions=FAMILY, parameters=parameters, steps=[Steps([*range(1, n + 1)])])


def whole_numbers(rng, rows, columns):
    return [[rng.randint(-3, 3) for _ in range(columns)] for _ in range(rows)]


def general(rng, n, steps, digits=0, is_singular=False):
    """A random definite or singular matrix, with one kind of steps, perhaps in a sequence of its own."""
    factor = np.array(whole_numbers(rng, n, n), dtype=object)
    diagonal = np.diag([1 + Fraction(rng.randrange(10**digits), 10**digits) for _ in range(n)])
    entries = factor @ factor.T + diagonal
    if is_singular:
        narrow = np.array([[rng.choice([-2, -1, 1, 2]) for _ in range(n - 1)] for _ in range(n)])
        narrow = narrow[:, : rng.randint(max(n - 2, 1), n - 1)]
        entries = narrow @ narrow.T
    rows = [[str(entry) for entry in row] for row in entries]
    a = "[" + "; ".join(map(", ".join, rows)) + "]"
    setting = Setting(n, ["--matrix", a], definitions=[f"problem {a}"])
    omega = str(Fraction(rng.randint(1, 7), 4))
    if steps in ("sor", "blocks"):
        blocks = [2] + [1] * (n - 2) if steps == "blocks" else [1] * n
        setting.arguments += ["--omega", omega] + (["--blocks", ",".join(map(str, blocks))] * (steps == "blocks"))
        setting.rule = {"omega": omega, "blocks": blocks, "steps": blocks, "sequence": [*range(1, len(blocks) + 1)]}
    if steps == "kaczmarz":
        setting.arguments += ["--kaczmarz"]
        setting.definitions = ["problem I"]
        setting.rule = {"omega": "1", "rows": rows, "steps": rows, "sequence": [*range(1, n + 1)]}
    if steps == "own":
        shift, closing = literal(whole_numbers(rng, n, n)), literal(whole_numbers(rng, n, n))
        own = f"iteration own = I - e(k)*e(k)'*(A + {shift}/4)/A(k,k) for k = 1..n then I + {closing}/9"
        setting.statements = [own]
        setting.definitions.append(own)
    sequence = [*range(1, setting.step_count + 1)]
    if rng.random() < 2 / 3:
        rng.shuffle(sequence)
        setting.arguments += ["--sequence", ",".join(map(str, sequence))]
    setting.steps = [Steps(sequence, null_space_of=a)]
    return setting


def named_iterations(rng, n, is_singular):
    """Several `iteration` statements. --iteration chooses one, and --sequence reaches that one alone."""
    setting = general(rng, n, "line search", is_singular=is_singular)
    shift, count = literal(whole_numbers(rng, n, n)), rng.randint(2, 4)
    every, diagonal = [*range(1, n + 1)], "diag(A)"
    closing = f"I - {shift}*A/(9*trace(A))" if rng.random() < 1 / 2 else f"I*{rng.randint(2, 3)}/4"
    statements = {
        # These leave the null space of A alone, unless the closing step moves it.
        f"relaxed = I - {rng.randint(1, 7)}/4*e(k)*e(k)'*A/A(k,k) for k = 1..n": Steps(every, weights=diagonal),
        f"closed = I - e(k)*e(k)'*A/A(k,k) for k = 1..n then {closing}": Steps(
            every, closing=closing, weights=diagonal
        ),
        "once = I - A/trace(A)": Steps([1], weights="1"),
        # This leaves e(n) alone, whether or not A does.
        "partial = I - e(k)*e(k)'/2 for k = 1..n - 1": Steps(every[:-1], weights="ones(n - 1, 1)"),
        # These move everything, and one has a size of its own.
        f"shifted = I/2 - e(k + 1)*e(k + 1)'*{shift}/5 for k = 0..n - 1": Steps(every, weights=diagonal),
        f"small = [1/2, 1/k; k/7, 0] for k = 1..{count}": Steps(
            [*range(1, count + 1)], null_space_of="eye(2)", weights=f"ones({count}, 1)"
        ),
    }
    for text, steps in statements.items():
        steps.name = text.split()[0]
    setting.definitions += [f"iteration {text}" for text in statements]
    setting.statements = setting.definitions[1:]
    setting.steps += statements.values()
    if rng.random() < 2 / 3:
        text, chosen = rng.choice([pair for pair in statements.items() if len(pair[1].sequence) > 2])
        chosen.sequence = rng.sample(chosen.sequence, len(chosen.sequence))
        setting.iteration = f"iteration {text}"
        setting.statements.remove(setting.iteration)
        setting.arguments[2:] = ["--sequence", ",".join(map(str, chosen.sequence))]
        setting.rule = {"name": chosen.name, "steps": chosen.sequence, "sequence": chosen.sequence}
        setting.steps[0] = replace(chosen, name="")
    return setting


def matrix(rng, leaves, depth):
    """An n x n expression that is polynomial in its leaves."""
    if depth == 0:
        return rng.choice(leaves)
    x, y = matrix(rng, leaves, depth - 1), matrix(rng, leaves, rng.randrange(depth))
    forms = [f"({x} + {y})", f"({x} - {rng.randint(2, 5)}*{y}/n)", f"({x}*{y})", f"({x})'", f"tril({x})", f"triu({x})"]
    forms += [f"diag(diag({x}))", f"(trace({x})*{y})", f"(({x})*e(2)*one')", f"(-({x})^2)"]
    return rng.choice(forms)


def averaged(rng, setting, depth=1):
    """An n x n expression with a mean over the orders in it."""
    x = matrix(rng, ["A", "A", "I", "J", "F", "E"], depth)
    if setting.statements:
        forms = [f"M({x}, own)", "Abar(2, own)", f"mean_epoch(own)*{x}", f"M(G(2, own)*{x}, own)"]
    else:
        forms = [f"M({x})", f"E[T'*{x}*T]", f"E[T]*{x}", "Abar(2)", f"M(M({x}))", f"M(prod(k, 1, N, G(k)) + {x})"]
    if not setting.statements and setting.step_count == setting.n:
        forms += [f"E[C*{x}]", f"E[P*{x}*P'*T]", f"sum(k, 1, n, E[pi(k)*T]*{x}/k)"]
    return "(" + rng.choice(forms) + ")"


def symmetric(rng, setting):
    x = averaged(rng, setting)
    return f"({x} + {x}')"


def definite(rng, setting):
    x = matrix(rng, ["A", "I", "J", "F", "E"], 1)
    return f"(M({x}'*{x}{', own' if setting.statements else ''}) + A)"


def unit(rng, n):
    return f"e({rng.randint(1, n)})*e({rng.randint(1, n)})'"


def around(kind, text, least, gaps=(WIDE, NARROW)):
    """The claim is true just where `{c}` is at least `least`."""
    for gap in gaps:
        yield Case(kind, text.format(c=f"({least + gap})"), True)
        yield Case(kind, text.format(c=f"({least - gap})"), False)


def identities(rng, setting):
    x = averaged(rng, setting, 2)
    x = rng.choice([x, f"inv({definite(rng, setting)})*{x}", f"kron({x}, [1, 2])(:, 2:n + 1)", f"det({x})*A"])
    value = setting.written(x)
    yield Case("identity", f"{x} == {value}", True)
    yield Case("identity", f"{x} == {value} + ({rng.choice([WIDE, NARROW])})*{unit(rng, setting.n)}", False)


def inequalities(rng, setting):
    s = symmetric(rng, setting)
    yield from around("semidefinite", s + " <= {c}*I", setting.near(f"lambda_max({s})"))
    value = setting.written(s)
    yield Case("tie", f"{value} <= {s} <= {value}", True)
    yield Case("tie", f"{s} < {value} + J", False)


def long_fractions(rng, setting):
    """Where exact work is dear, the product encloses M(X). The last gap is below the error of that."""
    x = matrix(rng, ["A", "I", "J", "F"], 1)
    for s in (f"M({x} + {x}') - 2*Abar(2)", f"M(M({x}'*{x})) - M({x}'*{x})"):
        rounded = [[Fraction(round(a * 10**60), 10**60) for a in row] for row in setting.evaluate(s)[0]]
        least = setting.near(f"lambda_max({literal(rounded)})")
        yield from around("enclosed M", s + " <= {c}*I", least, [Fraction(1, 10**k) for k in (12, 36)])


def constants(rng, setting):
    s = definite(rng, setting)
    yield from around("rho", s + " <= rho*I budget {c}", setting.near(f"lambda_max({s})"))


def ranges(rng, setting):
    x = averaged(rng, setting)
    value, _ = setting.evaluate(x)
    greatest = max(value[i][j] for i in range(setting.n) for j in range(i + 1))
    yield from around("for", x + "(i, j) <= {c} for i = 1..n, j = 1..i", greatest, [NARROW])


def every_order(rng, setting):
    x = matrix(rng, ["A", "F", "J"], 1)
    orders = itertools.permutations(range(1, setting.step_count + 1))
    epochs = ["*".join(f"G({k})" for k in order) for order in orders]
    greatest = max(scalar(setting.evaluate(f"trace({x}*{epoch})")[0]) for epoch in epochs)
    yield from around("P", f"trace({x}*T) <= {{c}}", greatest, [NARROW])


def every_vector(rng, setting):
    s, q, b = symmetric(rng, setting), definite(rng, setting), f"({averaged(rng, setting)}*e(1) + 100*one)"
    yield from around("x", f"x'*{s}*x <= {{c}}*x'*x", setting.near(f"lambda_max({s})"), [NARROW])
    yield from around("x", f"2*{b}'*x <= x'*{q}*x + {{c}}", setting.near(f"{b}'*inv({q})*{b}"), [NARROW])
    yield from around("v", f"abs({b}'*v) <= {{c}}*norm(v)", setting.near(f"norm({b})"), [NARROW])
    least = setting.near(f"norm({b})*lambda_max({q})")
    yield from around("v", f"({b}'*v)*{q} <= {{c}}*norm(v)*I", least, [least / 10**4])


def some_vector(rng, setting):
    """r = w/c serves for c >= norm(w). The form at w shows that none does below norm(w) - slack/2."""
    w, slack = f"diag({definite(rng, setting)})", rng.choice([WIDE, Fraction(1, 10**4)])
    text = f"one*{w}' + {w}*one' <= ({slack})*I + {{c}}*(one*r1' + r1*one')"
    yield from around("r1", text, setting.near(f"norm({w})"), [slack])


def irrationals(rng, setting):
    q, x = definite(rng, setting), averaged(rng, setting)
    numbers = [f"sqrt(trace({q})) - sqrt(2)", f"log(det({q}))", f"exp(-1/trace({q}))*pi", f"norm({x})"]
    number = rng.choice([*numbers, f"lambda_min({q})", f"specrad({x})", f"max(trace({x}), sqrt(3))"])
    yield from around("enclosed", number + " <= {c}", setting.near(number), [WIDE, Fraction(1, 10**9)])


def float_factor(setting, steps, order):
    """The spectral radius of the mean of kron(T, T), and whether a null space was left out. NumPy works it out."""
    suffix, count = f", {steps.name}" if steps.name else "", len(steps.sequence)
    matrices = [setting.floats(f"G({k}{suffix})") for k in range(1, count + 1)]
    matrices.append(setting.floats(steps.closing) if steps.closing else np.eye(len(matrices[0])))
    _, sizes, directions = np.linalg.svd(setting.floats(steps.null_space_of))
    kept, null = directions[sizes > 1e-9].T, directions[sizes <= 1e-9].T
    is_modulo = null.size > 0 and all(np.allclose(step @ null, null) for step in matrices)
    if is_modulo:
        matrices = [kept.T @ step @ kept for step in matrices]
    *squares, closing = [np.kron(step, step) for step in matrices]

    def epoch(sequence):
        return reduce(np.matmul, [closing, *(squares[k - 1] for k in reversed(sequence))])

    def drawn(weights):
        return closing @ np.linalg.matrix_power(np.average(squares, axis=0, weights=weights), count)

    epochs = [epoch(sequence) for sequence in itertools.permutations(steps.sequence)]
    operators = {
        "rpcd": lambda: [np.mean(epochs, axis=0)],
        "rcd": lambda: [drawn(None)],
        "rcd_weighted": lambda: [drawn(setting.floats(steps.weights).ravel())],
        "ccd": lambda: [epoch(steps.sequence)],
        "symmetric": lambda: [epoch(steps.sequence + steps.sequence[::-1])],
        "shuffle-once": lambda: epochs,
    }
    return max(max(abs(np.linalg.eigvals(operator))) for operator in operators[order]()), is_modulo


def rates(rng, setting):
    for steps in setting.steps:
        orders = ["rpcd", "rcd", "ccd", "symmetric", "shuffle-once"] + ["rcd_weighted"] * bool(steps.weights)
        is_in_sequence = steps.sequence != sorted(steps.sequence)
        for order in sorted({rng.choice(orders), *["ccd"] * is_in_sequence}):
            factor, is_modulo = float_factor(setting, steps, order)
            kind = "named rate" if steps.name else "rate"
            kind = "rate in sequence" if is_in_sequence and order == "ccd" else "rate modulo" if is_modulo else kind
            text = f"rate({order}, {steps.name})" if steps.name else f"rate({order})"
            # A repeated eigenvalue costs floats most of their digits.
            gap = Fraction(1, 10**6) if factor > 1e-3 and not is_modulo and not steps.name else Fraction(1, 10**3)
            yield from around(kind, text + " <= {c}", Fraction(f"{factor:.9f}"), [gap * math.ceil(factor + 1e-9)])


def block_matrices(rng, setting):
    """A written 0 takes its shape from its neighbours. The truth comes from the same blocks with their sizes."""
    s, x, b = symmetric(rng, setting), averaged(rng, setting), f"diag({definite(rng, setting)})"
    square, tall, wide = "zeros(n)", "zeros(n, 1)", "zeros(1, n)"
    forms = [f"[{s}, {square}; {square}, A]", f"[{square}, {x}; {x}', {square}]", f"[{s}, {tall}; {wide}, 2]"]
    forms += [f"[{square}, {b}; {b}', 1]", f"[A, {square}, {b}; {square}, {s}, {tall}; {b}', {wide}, 0]"]
    sized = rng.choice(forms)
    bare, size = re.sub(r"zeros\(.*?\)", "0", sized), len(setting.evaluate(sized)[0])
    yield from around("blocks", f"{bare} <= {{c}}*eye({size})", setting.near(f"lambda_max({sized})"), [NARROW])
    row = f"{bare}({rng.randint(1, size)}, :)"
    yield Case("blocks", f"{row}(:) == {setting.written(row.replace(bare, sized))}", True)


def own_names(rng, setting):
    """A definition may take a built-in name that is not reserved, and so may a variable."""
    name, variable, other = rng.sample(["epochs", "r1", "N", "det", "abs", "kron", "eye", "log", "mean_epoch"], 3)
    value = rng.randint(2, 9)
    setting.statements += [f"let {name} = {value}", f"let {other}(X) = trace(X)**2"]
    text = f"{name}*{variable} + {other}(I) <= {{c}} for {variable} = 1..2"
    yield from around("names", text, 2 * value + setting.n**2, [NARROW])


def polynomials(rng, setting):
    """The false ones are true at the default parameters, or at v = 0."""
    x = matrix(rng, ["A", "D", "F", "(d*v')", "(P*F*P')", "(P'*D*P)"], 2)
    value = setting.written(f"E[{x}]", ["delta", "eps", "d", "v"])
    hidden = rng.choice(["(delta - 1/100)", "(eps - delta)", "d(1)", "v(2)"])
    yield Case("polynomial", f"E[{x}] == {value}", True)
    yield Case("polynomial", f"E[{x}] == {value} + ({NARROW})*{hidden}*{unit(rng, setting.n)}", False)


def series(rng, setting):
    x, order = matrix(rng, ["I", "J", "D", "(one*v')"], 1), rng.randint(1, 3)
    x = rng.choice([f"M({x})", f"E[C*{x}]/(1 - delta)", f"E[T]*{x}"])
    value, place = setting.written(x, ["d", "v"], order), unit(rng, setting.n)
    for degree in (order, order - 1):
        term = "*".join([f"({NARROW})", *rng.choices(["delta", "eps"], k=degree), place])
        yield Case("series", f"{x} == {value} + {term} + O(eps^{order})", degree == order)


def regions(rng, setting):
    """Each false one is true at the default parameters."""
    n, gap = setting.n, rng.choice([Fraction(1, 10**3), Fraction(1, 10**6)])
    regime = "assume delta <= eps and n*eps <= 1"
    yield from around("region", f"delta*eps*d({rng.randint(1, n)}) <= {{c}} {regime}", Fraction(1, n * n), [gap])
    centre, positive = Fraction(rng.randint(1, 4), 5 * n), "M(I) + I" if n == 2 else "A*A + I"
    yield from around("region", f"(eps - {centre})^2*({positive}) + {{c}}*I >= 0 {regime}", 0, [gap / 10**4])
    text = f"eps*(one*e(1)' + e(1)*one') <= ({gap})*I + {{c}}*(one*r1' + r1*one') {regime}"
    yield from around("region", text, Fraction(1, n), [10 * gap])
    yield from around("region", f"eps*diag(v) <= {{c}}*norm(v)*I {regime}", Fraction(1, n), [gap])


def every_n(rng, _):
    """The mean of P X P' is a multiple of I and of J - I. The false ones are true for the first few n."""
    of_positions, of_labels = matrix(rng, ["I", "J", "F", "E"], 2), rng.choice(["(D^2*J)", "(d*v'*A)"])
    x, p = rng.choice([(of_positions, "P"), (of_labels, "P'")])
    text = f"E[{p}*{x}*({p})'] == trace({x})/n*I + (one'*{x}*one - trace({x}))/(n*(n - 1))*(J - I)"
    late = "*".join(f"(n - {k})" for k in range(2, rng.randint(3, 6)))
    yield Case("every n", text, True)
    yield Case("every n", f"{text} + ({NARROW})*{late}*J", False)
    peak = rng.randint(3, 6)
    yield from around("every n", f"n*({2 * peak} - n) <= {{c}}", peak * peak, [NARROW])


AT_AN_INSTANCE = [
    identities,
    inequalities,
    constants,
    ranges,
    every_order,
    every_vector,
    some_vector,
    irrationals,
    rates,
    block_matrices,
]


def batches(seed):
    """Settings, each with its cases."""
    rng = random.Random(seed)

    def batch(setting, kinds):
        return setting, [case for kind in kinds for case in kind(rng, setting)]

    yield batch(family(rng, rng.randint(2, 4), is_fixed=True), AT_AN_INSTANCE)
    for steps in ("line search", "sor", "blocks", "kaczmarz", "own"):
        yield batch(general(rng, rng.randint(3, 4), steps), AT_AN_INSTANCE)
    for steps in ("line search", "sor", "blocks", "kaczmarz"):
        yield batch(general(rng, rng.randint(3, 4), steps, is_singular=True), [rates])
    for is_singular in (False, True):
        yield batch(named_iterations(rng, rng.randint(3, 4), is_singular), [rates])
    yield batch(Setting(3, ["--n", "3"]), [own_names])
    yield batch(general(rng, 3, rng.choice(["line search", "sor"]), digits=1000), [long_fractions])
    yield batch(family(rng, rng.randint(3, 4), is_fixed=False), [polynomials, series] * 3)
    over_a_region = family(rng, rng.randint(2, 3), is_fixed=False)
    over_a_region.arguments.append("--region")
    yield batch(over_a_region, [regions])
    yield batch(Setting(2, ["--n", "all"]), [every_n] * 2)
