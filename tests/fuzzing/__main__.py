"""`python -m tests.fuzzing [TARGET [SECONDS]]`. What fails is saved in cases/, as a test."""

import logging
import subprocess
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["diploma_format", "verifier", "issuer_app.rosters"]):
    from tests.fuzzing.targets import TARGETS, seeds

if len(sys.argv) == 1:
    runs = [subprocess.run([sys.executable, "-m", __package__, name]) for name in TARGETS]
    sys.exit(any(one.returncode for one in runs))

name, seconds = sys.argv[1], sys.argv[2] if sys.argv[2:] else "240"
logging.disable()
with tempfile.TemporaryDirectory() as corpus:
    for number, seed in enumerate(seeds(TARGETS[name])):
        Path(corpus, str(number)).write_bytes(seed)
    cases = Path(__file__).parent / "cases"
    cases.mkdir(exist_ok=True)
    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={cases}/{name}-"]
    atheris.Setup([sys.argv[0], corpus, *flags], atheris.instrument_func(TARGETS[name]))
    atheris.Fuzz()
