"""Times `verify` beside the baselines, as whole processes, and prints the tables of docs/performance.md.

Needs a Unix system, numpy and python-flint. The ratios take about two minutes, and --all about twelve.
"""

import argparse
import json
import math
import os
import random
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
COMMANDS = ["lemmas --n 6", "all --n 6", "report --out DIR"]
THEOREMS = ["lemmas --n all", "eval M(I)/(1-delta)^2+O(eps^4) --n all", "lemmas --n 6 --region"]
CHECKED = ["lemmas --n 4", "lemmas --n 6", "all --n 4", "lemmas --n 3 --region"]
# A word in capitals is a folder or a file that `write_inputs` names.
SPEEDUPS = {
    "rates --n 100": 10,
    "lemmas --n 100": 5,
    "recurrence --n 100": 5,
    "lemmas --n 8": 5,
    "report --certify --out DIR": 5,
    "rates --order rpcd --matrix GENERAL_14": 2,
}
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
    mebibytes: float
    output: str
    is_decided: bool

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.mebibytes:.0f} MiB" + ("" if self.is_decided else ", some undecided")


def run(command: list[str]) -> Run:
    """The median of up to nine runs, as many as start within three seconds."""
    runs: list[Run] = []
    while len(runs) < 9 and sum(each.seconds for each in runs) < 3:
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL).pid, 0)
            seconds = time.perf_counter() - start
            if os.waitstatus_to_exitcode(status) not in (0, 3):
                sys.exit(f"{' '.join(command)} failed")
            output.seek(0)
            runs.append(Run(seconds, usage.ru_maxrss / 1024, output.read(1 << 20), status == 0))
    return replace(runs[0], seconds=statistics.median(each.seconds for each in runs))


def write_inputs(folder: Path, sampled: Path | None) -> dict[str, str]:
    """Seeded matrices, by the words that stand for them."""
    rng = random.Random(1)

    def general(n: int) -> list[list[float]]:
        factor = [[rng.gauss(0, 1) for _ in range(2 * n)] for _ in range(n)]
        return [[sum(x * y for x, y in zip(a, b, strict=True)) for b in factor] for a in factor]

    def two_groups(n: int) -> list[list[float]]:
        by_members_of_first = [0.5, 0.2, 0.9]
        return [[1 if i == j else by_members_of_first[(3 * i < n) + (3 * j < n)] for j in range(n)] for i in range(n)]

    matrices = {f"GENERAL_{n}": general(n) for n in (14, 20)} | {f"GROUPS_{n}": two_groups(n) for n in (30, 300)}
    words = {"DIR": str(folder / "report"), "PROOF": str(folder / "proof.json")}
    for word, rows in (matrices | {"SAMPLED": general(147)}).items():
        path = folder / f"{word}.csv"
        path.write_text("".join(",".join(map(repr, row)) + "\n" for row in rows))
        words[word] = str(path)
    return words | ({"SAMPLED": str(sampled)} if sampled else {})


@dataclass
class Build:
    binary: str
    words: dict[str, str]

    def run(self, line: str) -> Run:
        return run([self.binary, *(self.words.get(word, word) for word in line.split())])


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


def against(build: Build, other: Build, every_row: bool) -> bool:
    table(["`verify …`", "this", "the other", "speed-up", "target"])
    rows = [f"expect {arguments}" for arguments, _, _ in RATIOS] + COMMANDS
    rows += [f"expect --n {n} {arguments}" for arguments, sizes in GROWTH for n in sizes]
    all_met = True
    for command in dict.fromkeys([*SPEEDUPS, *(rows if every_row else [])]):
        this, that = build.run(command), other.run(command)
        speedup, target = that.seconds / this.seconds, SPEEDUPS.get(command, 0)
        all_met &= speedup >= target and (this.is_decided or not that.is_decided)
        print(f"| `{command}` | {this} | {that} | {speedup:.1f}× | {f'{target}×' if target else ''} |", flush=True)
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
    parser.add_argument("--sampled", type=Path, metavar="FILE", help="the matrix for --samples [default: a random one]")
    options = parser.parse_args()
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
    with tempfile.TemporaryDirectory() as folder:
        build = Build(options.verify or cargo_build(ROOT, target), write_inputs(Path(folder), options.sampled))
        if options.against:
            return 0 if against(build, Build(binary_of(options.against, target), build.words), options.all) else 1
        all_met = ratios(build.binary, options.baselines) & relaxation(build)
        if options.all:
            all_met &= proofs(build) & tenfold(build) & checker(build)
            growth(build)
            machine_limits(build.binary)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
