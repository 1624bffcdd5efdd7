"""Times `verify` beside the baselines, as whole processes, and prints the tables of docs/performance.md.

Needs a Unix system, numpy and python-flint. The ratios take about two minutes, and --all about twelve.
"""

import argparse
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RATIOS = [
    ("--n 8 --method enumerate", "flint_enumerate 8", 2),
    ("--n 14 --method subsets", "flint_subsets 14", 200),
    ("--n 16 --method subsets --float", "numpy_subsets 16", 60),
    ("--n 100 --epochs 50 --float", "numpy_structured 100 50", 30),
]
GROWTH = [
    ("--method enumerate", [7, 8, 9]),
    ("--method subsets", [14, 16, 18, 20]),
    ("--method subsets --float", [16, 18, 20, 22]),
    ("--method structured", [25, 50, 100, 150]),
    ("--method structured --float", [100, 250, 500, 1000]),
]
# With this time limit a report leaves out its theorems.
PLAIN_REPORT = "report --time-limit 55 --out DIR"
COMMANDS = ["lemmas --n 6", "all --n 6", PLAIN_REPORT]
EVERY_MATRIX = "--region --family correlation --n"
THEOREMS = [
    "report --out DIR",
    "theorems",
    "lemmas --n all --region",
    "eval M(I)/(1-delta)^2+O(eps^4) --n all",
    "lemmas --n 6 --region",
    "all --n 100",
    f"check -e M(A)<=(1-lambda_min(A)/2)^4*A {EVERY_MATRIX} 3",
    f"check -e -A/3<=A*E[T] {EVERY_MATRIX} 4",
]
CHECKED = ["lemmas --n 4", "lemmas --n 6", "all --n 4", "lemmas --n 3 --region"]
# A word in capitals is a folder or a file that `write_inputs` names.
# The speed-ups that are wanted over each release.
SPEEDUPS: dict[str, dict[str, float]] = {
    "15d3e0f": {
        "rates --n 100": 10,
        "lemmas --n 100": 5,
        "recurrence --n 100": 5,
        "lemmas --n 8": 5,
        "report --certify --out DIR": 5,
        "rates --order rpcd --matrix GENERAL_14": 2,
    },
    "06e1b8d": {
        "lemmas --n 6 --region": 5,
        "all --n 100": 4,
        PLAIN_REPORT: 2,
        "rates --order rpcd --matrix GENERAL_18": 2,
        "rates --order rpcd --matrix GENERAL_20": 2,
        "expect --n 22 --method subsets --float": 1.5,
    },
}
IN_NO_MORE_MEMORY = ["lemmas --n 6 --region", *(f"rates --order rpcd --matrix GENERAL_{n}" for n in (18, 20))]
# A matrix whose structure is hidden may take twice as long as one in which it is plain.
HIDDEN = {"RESCALED_300": "GROUPS_300", "LAPLACIAN_300": "SHIFTED_300"}
PROOFS = ["rates --n 100", "rates --order rpcd --matrix GENERAL_20"]
# Each with the usual size, and ten times that. The seconds and the MiB are targets for the larger.
TENFOLD = [
    ("rates --order rpcd --n {}", 50, 60, math.inf),
    ("rates --order rpcd --matrix GROUPS_{}", 30, 60, math.inf),
    ("lemmas --n {}", 10, math.inf, 512),
    ("recurrence --n {}", 10, math.inf, math.inf),
    ("recurrence --n 30 --epochs {}", 20, math.inf, math.inf),
    ("rates --order rpcd --matrix SAMPLED --samples {}", 100, math.inf, math.inf),
]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    mebibytes: float
    output: str
    is_decided: bool

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.mebibytes:.0f} MiB" + ("" if self.is_decided else ", some undecided")


def run_once(command: list[str]) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL).pid, 0)
        seconds = time.perf_counter() - start
        if os.waitstatus_to_exitcode(status) not in (0, 3):
            sys.exit(f"{' '.join(command)} failed")
        output.seek(0)
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output.read(1 << 20), status == 0)


def run_in_turn(commands: list[list[str]], fewest: int = 1) -> list[Run]:
    """The medians of up to nine rounds, as many as start within three seconds for each command."""
    rounds: list[list[Run]] = []
    spent = 0.0
    while len(rounds) < fewest or (len(rounds) < 9 and spent < 3 * len(commands)):
        rounds.append([run_once(command) for command in commands])
        spent += sum(each.seconds for each in rounds[-1])
    return [
        replace(
            runs[0],
            seconds=statistics.median(each.seconds for each in runs),
            cpu_seconds=statistics.median(each.cpu_seconds for each in runs),
        )
        for runs in zip(*rounds, strict=True)
    ]


def run(command: list[str]) -> Run:
    return run_in_turn([command])[0]


def write_inputs(folder: Path, sampled: Path | None) -> dict[str, str]:
    """Seeded matrices, by the words that stand for them."""
    rng = random.Random(1)

    def general(n: int) -> list[list[float]]:
        factor = [[rng.gauss(0, 1) for _ in range(2 * n)] for _ in range(n)]
        return [[sum(x * y for x, y in zip(a, b, strict=True)) for b in factor] for a in factor]

    def two_groups(n: int) -> list[list[float]]:
        by_members_of_first = [0.5, 0.2, 0.9]
        return [[1 if i == j else by_members_of_first[(3 * i < n) + (3 * j < n)] for j in range(n)] for i in range(n)]

    def rescaled(rows: list[list[float]]) -> list[list[float]]:
        """In whole numbers, so that the scaling is exact."""
        scales = [rng.choice([-1, 1]) * rng.randint(1, 1000) for _ in rows]
        return [[round(10 * x) * scales[i] * scales[j] for j, x in enumerate(row)] for i, row in enumerate(rows)]

    def less_ones(n: int, multiple_of_identity: int) -> list[list[float]]:
        return [[multiple_of_identity * (i == j) - 1 for j in range(n)] for i in range(n)]

    matrices = {f"GENERAL_{n}": general(n) for n in (14, 20)} | {f"GROUPS_{n}": two_groups(n) for n in (30, 300)}
    matrices |= {"SAMPLED": general(147), "GENERAL_18": general(18), "RESCALED_300": rescaled(two_groups(300))}
    matrices |= {"LAPLACIAN_300": less_ones(300, 300), "SHIFTED_300": less_ones(300, 301)}
    words = {"DIR": str(folder / "report"), "PROOF": str(folder / "proof.json")}
    for word, rows in matrices.items():
        path = folder / f"{word}.csv"
        path.write_text("".join(",".join(map(repr, row)) + "\n" for row in rows))
        words[word] = str(path)
    return words | ({"SAMPLED": str(sampled)} if sampled else {})


@dataclass
class Build:
    binary: str
    words: dict[str, str]

    def command(self, line: str) -> list[str]:
        return [self.binary, *(self.words.get(word, word) for word in line.split())]

    def run(self, line: str) -> Run:
        return run(self.command(line))


def cargo_build(source: Path, target: Path) -> str:
    subprocess.run(["cargo", "build", "--release", "--quiet", "--target-dir", target], cwd=source, check=True)
    return str(target / "release" / "verify")


def binary_of(name: str, target: Path) -> str:
    """A file as it is, or the build of a commit."""
    if Path(name).is_file():
        return name
    with tempfile.TemporaryDirectory() as source:
        archive = subprocess.run(["git", "archive", name], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        # New dates, so that cargo does not take the build of another commit for this one's.
        subprocess.run(["tar", "-xm", "-C", source], input=archive, check=True)
        return cargo_build(Path(source), target / "against")


def table(header: list[str]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")


def ratios(verify: str, baselines: Path) -> bool:
    table(["`verify expect …`", "time", "baseline", "time", "ratio", "target"])
    all_met = True
    for arguments, baseline, target in RATIOS:
        ours = run([verify, "expect", *arguments.split(), "--format", "json"])
        theirs = run([sys.executable, "-B", str(baselines), *baseline.split()])
        entry, expected = Fraction(json.loads(ours.output)["matrix"][0][0]), Fraction(theirs.output.split()[1])
        if abs(entry - expected) > (1e-12 if "--float" in arguments else 0):
            sys.exit(f"{arguments} gives {entry}, but {baseline} gives {expected}")
        ratio = theirs.seconds / ours.seconds
        all_met &= ratio >= target
        print(
            f"| `{arguments}` | {ours.seconds:.3f} s | {baseline} | {theirs.seconds:.2f} s | {ratio:.0f}× | {target}× |"
        )
    return all_met


def growth(build: Build) -> None:
    table(["`verify expect …`", "n: time, peak memory"])
    for arguments, sizes in GROWTH:
        cells = "; ".join(f"{n}: {build.run(f'expect --n {n} {arguments}')}" for n in sizes)
        print(f"| `{arguments}` | {cells} |")
    table(["`verify …`", "time, peak memory"])
    for command in COMMANDS + THEOREMS:
        print(f"| `{command}` | {build.run(command)} |")


def relaxation(build: Build) -> bool:
    table(["`verify …`", "Gauss–Seidel", "`--omega 3/2`", "ratio", "target"])
    all_met = True
    for command in ["expect --n 16 --method subsets", "rates --n 16 --method subsets --order rpcd"]:
        plain, relaxed = (build.run(command + more).seconds for more in ("", " --omega 3/2"))
        all_met &= relaxed <= 1.5 * plain
        print(f"| `{command}` | {plain:.2f} s | {relaxed:.2f} s | {relaxed / plain:.2f} | 1.5 |")
    return all_met


def proofs(build: Build) -> bool:
    table(["`verify …`", "proved", "`--float`", "ratio", "target"])
    all_met = True
    for command in PROOFS:
        proved, floats = (build.run(command + more) for more in ("", " --float"))
        ratio = proved.seconds / floats.seconds
        all_met &= ratio <= 3 and proved.is_decided
        print(f"| `{command}` | {proved} | {floats} | {ratio:.1f} | 3 |")
    return all_met


def tenfold(build: Build) -> bool:
    table(["`verify …`", "usual size", "ten times that"])
    all_met = True
    for command, size, most_seconds, most_mebibytes in TENFOLD:
        small, large = (build.run(command.format(k)) for k in (size, 10 * size))
        all_met &= large.is_decided and large.seconds <= most_seconds and large.mebibytes <= most_mebibytes
        print(f"| `{command.format('…')}` | {size}: {small} | {10 * size}: {large} |")
    return all_met


def hidden_structure(build: Build) -> bool:
    table(["`verify rates --order rpcd --matrix …`", "hidden", "plain", "ratio", "in CPU time", "target"])
    all_met = True
    for names in HIDDEN.items():
        hidden, plain = run_in_turn([build.command(f"rates --order rpcd --matrix {name}") for name in names], 3)
        ratio, in_cpu = hidden.seconds / plain.seconds, hidden.cpu_seconds / plain.cpu_seconds
        all_met &= ratio <= 2 and hidden.is_decided
        print(f"| `{'`, `'.join(names)}` | {hidden} | {plain} | {ratio:.1f} | {in_cpu:.1f} | 2 |", flush=True)
    return all_met


def against(build: Build, other: Build, options: argparse.Namespace) -> bool:
    targets = SPEEDUPS[options.targets or (options.against if options.against in SPEEDUPS else list(SPEEDUPS)[-1])]
    rows = list(targets)
    if options.all:
        rows += [command for of_release in SPEEDUPS.values() for command in of_release if "--certify" not in command]
        rows += [f"expect {arguments}" for arguments, _, _ in RATIOS] + COMMANDS
        rows += [f"expect --n {n} {arguments}" for arguments, sizes in GROWTH for n in sizes]
    table(["`verify …`", "this", "the other", "speed-up", "in CPU time", "target"])
    all_met = True
    for command in dict.fromkeys(row for row in rows if re.search(options.only, row)):
        this, that = run_in_turn([build.command(command), other.command(command)], options.rounds)
        speedup, in_cpu, target = (
            that.seconds / this.seconds,
            that.cpu_seconds / this.cpu_seconds,
            targets.get(command, 0),
        )
        all_met &= speedup >= target and (this.is_decided or not that.is_decided)
        all_met &= command not in IN_NO_MORE_MEMORY or this.mebibytes <= that.mebibytes
        wanted = f"{target}×" if target else ""
        print(f"| `{command}` | {this} | {that} | {speedup:.1f}× | {in_cpu:.1f}× | {wanted} |", flush=True)
    return all_met


def checker(build: Build) -> bool:
    table(["certificate of `verify …`", "checked in"])
    all_met = True
    for command in CHECKED:
        build.run(f"{command} --certificate PROOF")
        checked = run([sys.executable, "-B", str(ROOT / "scripts" / "check_certificate.py"), build.words["PROOF"]])
        all_met &= checked.is_decided and checked.seconds <= 300
        print(f"| `{command}` | {checked} |")
    return all_met


def machine_limits(verify: str) -> None:
    """The kernels' rates beside what OpenBLAS and a plain read of memory reach on all cores."""
    import numpy as np

    def fastest(arguments: str, epochs: int) -> float:
        command = [verify, "expect", "--float", *arguments.split(), "--epochs"]
        return (run([*command, str(epochs + 1)]).seconds - run([*command, "1"]).seconds) / epochs

    square, blocks = np.ones((3000, 3000)), [np.ones(1 << 27) for _ in range(os.cpu_count() or 1)]
    flops, reads = [], []
    with ThreadPoolExecutor(len(blocks)) as pool:
        for _ in range(5):
            start = time.perf_counter()
            square @ square
            middle = time.perf_counter()
            list(pool.map(np.max, blocks))
            flops.append(2 * 3000**3 / (middle - start))
            reads.append(sum(block.nbytes for block in blocks) / (time.perf_counter() - middle))
    table(["kernel", "GFLOP/s", "GB/s read"])
    print(f"| this machine | {max(flops) / 1e9:.0f} | {max(reads) / 1e9:.0f} |")
    for n, epochs in [(14, 200), (16, 40), (22, 1)]:
        # An update does two multiply-adds and an addition on each entry of the padded rows of the steps to come.
        entries = n * (n - 1) * 2 ** (n - 2) * 8 * math.ceil(n / 8)
        seconds = fastest(f"--n {n} --method subsets", epochs)
        print(f"| subsets, n = {n} | {5 * entries / seconds / 1e9:.0f} | {8 * entries / seconds / 1e9:.0f} |")
    # Four matrix products over the nodes, for each 23-bit prime. A second application reuses the set-up.
    n, one, two = 100, ["-e", "M(I)(1, 1) >= 0"], ["-e", "M(D)(1, 1) >= 0"]
    steps = math.prod((Fraction(99, 100) / (1 + Fraction(i, 100 * (n - 1)))).denominator for i in range(n))
    operations = (math.factorial(n) * steps**2).bit_length() / 23 * 8 * n * n * n * (n + 3) / 2
    command = [verify, "check", "--n", str(n), *one]
    seconds = run([*command, *two]).seconds - run(command).seconds
    print(f"| structured, exact, n = {n} | {operations / seconds / 1e9:.0f} | |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--verify", help="the binary [default: build it with cargo]")
    parser.add_argument("--baselines", type=Path, default=ROOT / "scripts" / "baselines.py")
    parser.add_argument("--all", action="store_true", help="also proofs, growth with n, and the machine's limits")
    parser.add_argument("--against", metavar="COMMIT", help="only compare with an earlier commit, or with a binary")
    parser.add_argument("--targets", choices=SPEEDUPS, help="the release that a binary stands for [default: the last]")
    parser.add_argument("--only", metavar="REGEX", default="", help="with --against: the rows to run")
    parser.add_argument("--rounds", type=int, default=1, help="with --against: the fewest runs of each, taken in turn")
    parser.add_argument("--sampled", type=Path, metavar="FILE", help="the matrix for --samples [default: a random one]")
    options = parser.parse_args()
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
    with tempfile.TemporaryDirectory() as folder:
        build = Build(options.verify or cargo_build(ROOT, target), write_inputs(Path(folder), options.sampled))
        if options.against:
            other = Build(binary_of(options.against, target), build.words)
            return 0 if against(build, other, options) & hidden_structure(build) else 1
        all_met = ratios(build.binary, options.baselines) & relaxation(build)
        if options.all:
            all_met &= proofs(build) & tenfold(build) & hidden_structure(build) & checker(build)
            growth(build)
            machine_limits(build.binary)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
