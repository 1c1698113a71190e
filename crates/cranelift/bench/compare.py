#!/usr/bin/env python3
"""Times one dispatch-heavy loop as Catalyst and as Rust, and prints the best CPU time of each.

usage: compare.py CATALYST_BINARY
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = 7
HERE = Path(__file__).parent


def measure(executable: Path, mode: str) -> tuple[float, bytes]:
    """The seconds that a run takes, and what it prints."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run([executable], input=f"{mode}a".encode(), stdout=subprocess.PIPE, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rust = ["rustc", "--edition=2024", str(HERE / "dispatch.rs")]
    compilers = {
        "`catalyst build`": [sys.argv[1], "build", str(HERE / "dispatch.cat")],
        "`rustc -C opt-level=0`": [*rust, "-Copt-level=0"],
        "`rustc -O`": [*rust, "-O"],
    }
    outputs: set[bytes] = set()
    print("| Compiler | Static | Dynamic |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        executable = Path(folder) / "loop"
        for name, command in compilers.items():
            subprocess.run([*command, "-o", str(executable)], check=True)
            runs = [[measure(executable, mode) for _ in range(RUNS)] for mode in "sd"]
            outputs.update(output for series in runs for _, output in series)
            print(f"| {name} |", *(f"{min(series)[0] * 1000:.0f} ms |" for series in runs))
    if len(outputs) != 1:
        sys.exit(f"the programs disagree: {outputs}")


if __name__ == "__main__":
    main()
