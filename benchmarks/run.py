"""Runs the benchmarks named as arguments, or all of them. Keep the machine otherwise idle.

Arguments that end in .xml are Mitsuba scenes for `time_to_error`, in place of its own.
"""

import importlib
import sys
import tempfile
from pathlib import Path

BENCHMARKS = (
    "assembly",
    "throughput",
    "time_to_error",
    "threads",
    "lamps",
    "models",
    "passes",
    "batches",
    "start_up",
    "scale",
    "growth",
    "converge_time",
    "noise",
    "verdicts",
)


def main() -> None:
    scenes = [Path(word) for word in sys.argv[1:] if word.lower().endswith(".xml")]
    names = [word for word in sys.argv[1:] if not word.lower().endswith(".xml")]
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark is called {', '.join(sorted(unknown))}; there are {', '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            for line in importlib.import_module(name).measure(Path(folder), *[scenes] * (name == "time_to_error")):
                print(line, flush=True)


# Workers import this file again.
if __name__ == "__main__":
    main()
