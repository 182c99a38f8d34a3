"""Java, and the jars of Neo4j Community.

Neo4j is GPL, so it is never bundled: Maven fetches it into the user's cache, once.
"""

import os
import re
import shutil
import subprocess
import tempfile
from importlib.resources import files
from pathlib import Path

from platformdirs import user_cache_path

from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import KdstError

VERSION = "5.26.30"
JAVA_VERSIONS = (17, 21)
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"


class MissingTool(KdstError):
    """Java or Maven is not installed."""


def find_java() -> str:
    """The first Java that Neo4j supports, of JAVA_HOME's and the one on the PATH."""
    home = os.environ.get("JAVA_HOME")
    candidates = [home and shutil.which("java", path=Path(home, "bin")), shutil.which("java")]
    found = "none was found"
    for java in filter(None, candidates):
        banner = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
        if version := re.search(r'version "(\d+)[^"]*"', banner):
            if int(version[1]) in JAVA_VERSIONS:
                return java
            found = f"{java} has {version[0]}"
    raise MissingTool(
        f"Neo4j needs Java 17 or 21, and {found}. Install it "
        "(apt install openjdk-17-jre-headless, or brew install openjdk@21), or set JAVA_HOME"
    )


def find_jars(progress: Progress) -> Path:
    """The folder of Neo4j's jars, which appears whole or not at all."""
    jars = user_cache_path("kdst-stream") / f"neo4j-{VERSION}"
    if jars.is_dir():
        return jars
    maven = shutil.which("mvn")
    if maven is None:
        raise MissingTool(
            "Maven is needed to fetch Neo4j. Install it (apt install maven, or brew install maven)"
        )
    progress(f"fetching Neo4j {VERSION} with Maven, once, into {jars}")
    jars.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=jars.parent) as scratch:
        fetched = _fetch(maven, Path(scratch))
        if not jars.is_dir():  # another process may have been faster
            fetched.rename(jars)
    return jars


def _fetch(maven: str, scratch: Path) -> Path:
    (scratch / "pom.xml").write_bytes((files(__package__) / "pom.xml").read_bytes())
    settings = [f"-Dneo4j.version={VERSION}", "-DincludeScope=runtime", "-DoutputDirectory=jars"]
    command = [maven, "--batch-mode", "--quiet", _COPY, *settings]
    done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if done.returncode:
        reason = (done.stdout + done.stderr).strip().partition("\n")[0]
        raise KdstError(f"Maven could not fetch Neo4j {VERSION}: {reason}")
    return scratch / "jars"
