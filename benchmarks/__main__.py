"""`python -m benchmarks [NAME...]`"""

import sys
from compileall import compile_dir
from importlib import import_module
from pathlib import Path

BENCHMARKS = [
    "verifier_startup",
    "snapshots",
    "many_files",
    "bulk_offline",
    "command_startup",
    "rosters",
    "issuing",
    "large_school",
]

if __name__ == "__main__":
    # As installing does. Otherwise PYTHONDONTWRITEBYTECODE would add compiling to every run.
    for package in ("diploma_format", "issuer_app", "registry_contract", "verifier"):
        compile_dir(Path(__file__).parent.parent / package, quiet=1)
    met = [import_module(f"benchmarks.{name}").run() for name in sys.argv[1:] or BENCHMARKS]
    sys.exit(0 if all(met) else 1)
