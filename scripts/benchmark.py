"""Times `verify` beside the baselines, as whole processes, and prints the tables of docs/performance.md.

Needs a Unix system, numpy and python-flint. The ratios take about two minutes; --all about six.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RATIOS = [
    ("--n 8 --method enumerate", "flint_enumerate 8", 2),
    ("--n 14 --method subsets", "flint_subsets 14", 200),
    ("--n 16 --method subsets --float", "numpy_subsets 16", 25),
    ("--n 100 --epochs 50 --float", "numpy_structured 100 50", 30),
]
GROWTH = [
    ("--method enumerate", [7, 8, 9]),
    ("--method subsets", [14, 16, 18, 20]),
    ("--method subsets --float", [16, 18, 20, 22]),
    ("--method structured", [25, 50, 100, 150]),
    ("--method structured --float", [100, 250, 500, 1000]),
]
COMMANDS = ["lemmas --n 6", "all --n 6", "lemmas --n 8", "lemmas --n 100", "recurrence --n 100", "rates --n 100"]
COMMANDS += ["rates --n 100 --float", "report --out DIR"]
THEOREMS = ["lemmas --n all", "eval M(I)/(1-delta)^2+O(eps^4) --n all", "lemmas --n 6 --region"]


@dataclass
class Run:
    seconds: float
    mebibytes: float
    output: str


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
            runs.append(Run(seconds, usage.ru_maxrss / 1024, output.read(1 << 20)))
    return Run(statistics.median(each.seconds for each in runs), runs[0].mebibytes, runs[0].output)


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


def growth(verify: str) -> None:
    table(["`verify expect …`", "n: time, peak memory"])
    for arguments, sizes in GROWTH:
        runs = [(n, run([verify, "expect", "--n", str(n), *arguments.split()])) for n in sizes]
        cells = "; ".join(f"{n}: {each.seconds:.2g} s, {each.mebibytes:.0f} MiB" for n, each in runs)
        print(f"| `{arguments}` | {cells} |")
    table(["`verify …`", "time", "peak memory"])
    with tempfile.TemporaryDirectory() as folder:
        for command in COMMANDS + THEOREMS:
            each = run([verify, *(folder if word == "DIR" else word for word in command.split())])
            print(f"| `{command}` | {each.seconds:.2g} s | {each.mebibytes:.0f} MiB |")


def relaxation(verify: str) -> bool:
    table(["`verify …`", "Gauss–Seidel", "`--omega 3/2`", "ratio", "target"])
    all_met = True
    for command in ["expect --n 16 --method subsets", "rates --n 16 --method subsets --order rpcd"]:
        plain, relaxed = (run([verify, *command.split(), *more]).seconds for more in ([], ["--omega", "3/2"]))
        all_met &= relaxed <= 1.5 * plain
        print(f"| `{command}` | {plain:.2f} s | {relaxed:.2f} s | {relaxed / plain:.2f} | 1.5 |")
    return all_met


def against(verify: str, other: str) -> None:
    """Every row, by two binaries in turn."""
    table(["`verify …`", "this", "the other", "ratio"])
    rows = [f"expect {arguments}" for arguments, _, _ in RATIOS]
    rows += [f"expect --n {n} {arguments}" for arguments, sizes in GROWTH for n in sizes]
    for command in rows + COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            this, that = (run([binary, *command.replace("DIR", folder).split()]).seconds for binary in (verify, other))
        print(f"| `{command}` | {this:.3g} s | {that:.3g} s | {this / that:.2f} |", flush=True)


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
        # Each update reads one packed matrix, and does two multiply-adds and an addition on each entry.
        entries = n * 2 ** (n - 1) * sum(8 * (n - first) for first in range(0, n, 8))
        seconds = fastest(f"--n {n} --method subsets", epochs)
        print(f"| subsets, n = {n} | {5 * entries / seconds / 1e9:.0f} | {8 * entries / seconds / 1e9:.0f} |")
    # Four matrix products over the nodes, for each 23-bit prime. A second application reuses the set-up.
    n, one, two = 100, ["-e", "M(I) >= 0"], ["-e", "M(D) >= 0"]
    steps = math.prod((Fraction(99, 100) / (1 + Fraction(i, 100 * (n - 1)))).denominator for i in range(n))
    operations = (math.factorial(n) * steps**2).bit_length() / 23 * 8 * n * n * n * (n + 3) / 2
    command = [verify, "check", "--n", str(n), *one]
    seconds = run([*command, *two]).seconds - run(command).seconds
    print(f"| structured, exact, n = {n} | {operations / seconds / 1e9:.0f} | |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--verify", help="the binary [default: build it with cargo]")
    parser.add_argument("--baselines", type=Path, default=ROOT / "scripts" / "baselines.py")
    parser.add_argument("--all", action="store_true", help="also the growth with n and the machine's limits")
    parser.add_argument("--against", metavar="BINARY", help="only compare every row with another build")
    options = parser.parse_args()
    if not options.verify:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    verify = options.verify or str(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "verify")
    if options.against:
        against(verify, options.against)
        return 0
    all_met = ratios(verify, options.baselines) & relaxation(verify)
    if options.all:
        growth(verify)
        machine_limits(verify)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
