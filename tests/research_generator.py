"""More seeded claims: any order, limits, ties and every matrix. Their truth comes from enumeration or a theorem."""

import itertools
import random
from fractions import Fraction
from functools import reduce

import numpy as np
import sympy
from claim_generator import (
    NARROW,
    WIDE,
    Case,
    Setting,
    Steps,
    around,
    definite,
    family,
    general,
    literal,
    matrix,
    named_iterations,
    symmetric,
    whole_numbers,
)

ORDERS = ["rpcd", "rcd", "ccd", "rcd_weighted", "symmetric", "shuffle_once"]
TINY = Fraction(1, 10**60)


def fractions(setting, text):
    return np.array(setting.evaluate(text)[0], dtype=object)


def epochs_of(setting, steps, order):
    """Every epoch matrix of an order, with its chance."""
    suffix, count = f", {steps.name}" if steps.name else "", len(steps.sequence)
    matrices = {k: fractions(setting, f"G({k}{suffix})") for k in steps.sequence}
    closing = fractions(setting, steps.closing or f"G(1{suffix})^0")
    weights = fractions(setting, steps.weights if order == "rcd_weighted" else f"ones({count}, 1)").ravel()
    if order.startswith("rcd"):
        draws = itertools.product(matrices, repeat=count)
        chances = {way: np.prod([weights[k - 1] / sum(weights) for k in way]) for way in draws}
    else:
        fixed = {"ccd": [steps.sequence], "symmetric": [steps.sequence + steps.sequence[::-1]]}
        ways = fixed.get(order) or list(itertools.permutations(matrices))
        chances = {tuple(way): Fraction(1, len(ways)) for way in ways}
    return [(c, reduce(np.matmul, [closing, *(matrices[k] for k in reversed(way))])) for way, c in chances.items()]


def image(epochs, x):
    return sum(chance * t.T @ x @ t for chance, t in epochs)


def equations(rng, kind, text, value):
    yield Case(kind, f"{text} == {literal(value.tolist())}", True)
    value = value.copy()
    value[rng.randrange(len(value)), rng.randrange(len(value))] += NARROW
    yield Case(kind, f"{text} == {literal(value.tolist())}", False)


def any_order(rng, setting):
    for steps in [setting.steps[0], *rng.sample(setting.steps, 1)]:
        for order in rng.sample([order for order in ORDERS if steps.weights or order != "rcd_weighted"], 3):
            epochs, where = epochs_of(setting, steps, order), ", ".join(filter(None, [order, steps.name]))
            size = len(epochs[0][1])
            x = np.array(whole_numbers(rng, size, size), dtype=object)
            a = fractions(setting, "A" if size == setting.n else f"eye({size})")
            twice = image([(c, t @ t) for c, t in epochs], a) if order == "shuffle_once" else None
            forms = {
                f"M({literal(x.tolist())}, {where})": image(epochs, x),
                f"M({literal((x + x.T).tolist())}, {where})": image(epochs, x + x.T),
                f"mean_epoch({where})": sum(chance * t for chance, t in epochs),
                f"Abar(2, {where})": image(epochs, image(epochs, a)) if twice is None else twice,
            }
            for text in rng.sample(sorted(forms), 2):
                yield from equations(rng, "order", text, forms[text])


def with_noise(rng):
    """Steps on (x, 1) that shrink x and add a constant to it."""
    count, shrink = rng.randint(2, 3), literal(whole_numbers(rng, 2, 2))
    text = f"iteration noisy = [({shrink} + k*eye(2))/11, [k^2; {rng.randint(-3, 3)} - k]; 0, 1] for k = 1..{count}"
    steps = Steps([*range(1, count + 1)], "noisy", weights=f"ones({count}, 1)")
    return Setting(4, ["--n", "4"], [text], [text], steps=[steps])


def limits(rng, setting):
    """The second moment of (x, 1) tends to the one fixed point whose last entry is 1."""

    def floor(epochs):
        moments = sympy.Matrix(sum(chance * np.kron(t, t) for chance, t in epochs).tolist())
        (fixed,) = (moments - sympy.eye(9)).nullspace()
        return np.array([Fraction(str(a / fixed[8])) for a in fixed], dtype=object)

    for order in rng.sample(ORDERS, 3):
        epochs, x = epochs_of(setting, setting.steps[0], order), np.array(whole_numbers(rng, 3, 3), dtype=object)
        moments = sum(c * floor([(1, t)]) for c, t in epochs) if order == "shuffle_once" else floor(epochs)
        value = np.diag([0, 0, moments @ (x + x.T).ravel()])
        where = "noisy" if order == "rpcd" else f"{order}, noisy"
        yield from equations(rng, "limit", f"limit({literal((x + x.T).tolist())}, {where})", value)


def extremes(rng, setting):
    x = matrix(rng, ["A", "F", "J"], 1)
    values = [np.trace(fractions(setting, x) @ t) for _, t in epochs_of(setting, setting.steps[0], "rpcd")]
    yield from around("extreme", f"max[trace({x}*T)] <= {{c}}", max(values), [NARROW])
    yield from around("extreme", f"{{c}} >= min[trace({x}*T)]", min(values), [NARROW])
    yield Case("extreme", f"max[trace({x}*T) - min[trace({x}*T)]] == {max(values) - min(values)}", True)


def budgets(rng, setting):
    s = definite(rng, setting)
    least, bound = setting.near(f"lambda_max({s})"), rng.choice(["rho < {}", "rho <= {}", "{} > rho", "{} >= rho"])
    for gap in (Fraction(1, 10**6), -Fraction(1, 10**6)):
        yield Case("budget", f"{s} <= rho*I and {bound.format(least + gap)}", gap > 0)
    tight = Fraction(rng.randint(1, 200), 7)
    yield Case("budget", f"{tight}*{s} <= rho*{s} and rho <= {tight}", True)
    yield Case("budget", f"{tight.numerator}*{s} <= rho*{s} and rho < {tight.numerator}", False)


def ties(rng, setting):
    s, q = symmetric(rng, setting), definite(rng, setting)
    x, epoch = matrix(rng, ["A", "F", "J"], 1), "*".join(f"G({k})" for k in reversed(setting.steps[0].sequence))
    pairs = [
        ("rate(ccd)", f"specrad({epoch})^2"),
        (f"lambda_max(2*{s} + I)", f"1 - 2*lambda_min(-{s})"),
        (f"1/lambda_min({q})", f"lambda_max(inv({q}))"),
        (f"norm({x})^2", f"lambda_max({x}*({x})')"),
        (f"sqrt(lambda_max({q}^2))", f"max(norm({q}), lambda_min({q}))"),
        ("sqrt(5 + 2*sqrt(6))", "sqrt(2) + sqrt(3)"),
    ]
    for left, right in rng.sample(pairs, 3):
        yield Case("algebraic tie", f"{left} {rng.choice(['==', '<=', '>='])} {right}", True)
        yield Case("algebraic tie", f"{left} < {right}", False)
        yield Case("algebraic tie", f"{left} < {right} + {TINY}", True)
        yield Case("algebraic tie", f"{left} == {right} + {TINY}", False)


def region_bounds(rng, setting):
    """Each number is greatest where n*eps is 1."""
    n, regime = setting.n, "assume delta <= eps and n*eps <= 1"
    x = f"({literal(whole_numbers(rng, n, n))} + 4*I)"
    s = f"({x} + {x}')"
    numbers = [f"lambda_max(@*{s})", f"-lambda_min(-@*{s})", f"norm(@*{x})", f"specrad(@*{s})", f"norm(@*{x}*one)"]
    numbers += ["abs(1/3 - @)", "max(@, 1/2 - @, @^2)", "-min(1 - 2*@, @)"]
    for number in rng.sample(numbers, 4):
        text = f"{number.replace('@', '(n*eps)')} <= {{c}} {regime}"
        yield from around("region bound", text, setting.near(number.replace("@", "(1)")), [Fraction(1, 10**3)])


def varying_rates(rng, setting):
    """A step multiplies the form by (1 - q)^2, which is greatest at q = 1/4."""
    setting.statements += ["param q = 1/2 in [1/4, 1]", "iteration damped = (1 - q)*I for k = 1..2"]
    text = f"rate({rng.choice(['rpcd', 'rcd', 'ccd'])}, damped) <= {{c}}"
    yield from around("region bound", text, Fraction(3, 4) ** 4, [Fraction(1, 10**3)])


def every_matrix(rng, setting):
    """Each least constant is approached only near one matrix of rank one, or only for one labelling."""
    n, kind = setting.n, setting.arguments[-1]
    z = [rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(n)]
    i, j = rng.sample(range(1, n + 1), 2)
    yield from around(kind, "A <= {c}*diag(diag(A))", n, [WIDE])
    yield from around(kind, f"A({i}, {j})^2 <= {{c}}*A({i}, {i})*A({j}, {j})", 1, [WIDE])
    yield from around(kind, f"M(A, {rng.choice(['rpcd', 'ccd', 'symmetric'])}) <= {{c}}*A", 1, [WIDE])
    yield Case(kind, "A*mean_epoch(symmetric) == mean_epoch(symmetric)'*A", True)
    yield Case(kind, "A*mean_epoch(ccd) == mean_epoch(ccd)'*A", False)
    if kind == "correlation":
        yield from around(kind, f"{literal([z])}*A*{literal([z])}' <= {{c}}", sum(map(abs, z)) ** 2, [WIDE])


def batches(seed):
    """Settings, each with its cases."""
    rng = random.Random(seed)

    def batch(setting, kinds):
        return setting, [case for kind in kinds for case in kind(rng, setting)]

    for steps in ("line search", "sor", "blocks", "kaczmarz"):
        setting = general(rng, 3, steps)
        setting.steps[0].weights = "diag(A)" if steps in ("line search", "sor") else None
        yield batch(setting, [any_order, extremes, budgets, ties])
    yield batch(named_iterations(rng, 3, is_singular=False), [any_order])
    yield batch(with_noise(rng), [limits])
    over_a_region = family(rng, rng.randint(2, 3), is_fixed=False)
    over_a_region.arguments.append("--region")
    yield batch(over_a_region, [region_bounds])
    yield batch(Setting(2, ["--matrix", "[2,1;1,2]", "--region"]), [varying_rates])
    for kind in ("correlation", "random"):
        n = rng.randint(2, 3)
        yield batch(Setting(n, ["--n", str(n), "--region", "--family", kind]), [every_matrix])
