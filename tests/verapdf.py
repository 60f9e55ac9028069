"""veraPDF's opinion of files. Its engine comes from `make tools`, and needs a JDK and JAXB."""

import os
from pathlib import Path

import pytest

from tests.processes import run
from tests.tools import ROOT, require

_JAXB = (
    "jaxb-api",
    "jaxb-core",
    "jaxb-runtime",
    "istack-commons-runtime",
    "txw2",
    "javax.activation",
)


def failures(files, folder, profiles=("3u", "ua1")):
    """For each name, the rules that its file breaks. Names with none are left out."""
    jars = [
        *(ROOT / ".tools" / "verapdf").rglob("*.jar"),
        *(Path(f"/usr/share/java/{one}.jar") for one in _JAXB),
    ]
    if len(jars) == len(_JAXB) or not all(map(Path.exists, jars)):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("veraPDF is not installed: run make tools, and install libjaxb-java")
    paths = {str(folder / f"{number}.pdf"): name for number, name in enumerate(files)}
    for path, name in paths.items():
        Path(path).write_bytes(files[name])
    java = [
        require("java"),
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-Xmn200m",
        "-cp",
        os.pathsep.join(map(str, jars)),
    ]
    lines = run(*java, ROOT / "tests" / "Validate.java", ",".join(profiles), *paths).splitlines()
    assert len(lines) == len(files) * len(profiles)
    found = {}
    for path, broken in (line.split("\t") for line in lines):
        if broken:
            found[paths[path]] = f"{found.get(paths[path], '')} {broken}".strip()
    return found
