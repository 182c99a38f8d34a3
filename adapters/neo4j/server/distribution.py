"""Java, and the jars of Neo4j Community.

Neo4j is GPL, so it is never bundled: Maven fetches it into the user's cache, once.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from zipfile import ZipFile

from platformdirs import user_cache_path

from kdst_stream.model.budget import Progress
from kdst_stream.model.errors import InputError, KdstError

VERSION = "5.26.30"
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
_USUAL_HOMES = (
    "/usr/lib/jvm/*",
    "/Library/Java/JavaVirtualMachines/*/Contents/Home",
    "/opt/homebrew/opt/openjdk*",
    "/usr/local/opt/openjdk*",
)


class MissingTool(KdstError):
    """Java or Maven is not installed."""


def release_of(version: str) -> tuple[int, ...]:
    """Its numbers, which order releases: 5.26 is followed by 2025.01."""
    numbers = re.fullmatch(r"([0-9]{1,4})\.([0-9]{1,2})\.([0-9]{1,3})", version)
    if not numbers or (release := tuple(map(int, numbers.groups()))) < (5, 26):
        raise InputError(
            f"a Neo4j version is from 5.26.0 and has three parts, as in {VERSION} or 2026.08.1, "
            f"not {version!r}"
        )
    return release


def java_versions(version: str) -> tuple[int, ...]:
    """Those on which this Neo4j is supported."""
    release = release_of(version)
    return (17, 21) if release < (2025,) else (21,) if release < (2025, 10) else (21, 25)


def find_java(version: str = VERSION) -> str:
    """The first Java that fits: JAVA_HOME's, the one on the PATH, or one in a usual place."""
    fitting, others = java_versions(version), []
    for java in _javas():
        banner = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
        if found := re.search(r'version "(\d+)[^"]*"', banner):
            if int(found[1]) in fitting:
                return java
            others.append(f"{java} has {found[0]}")
    older = ", or on Debian 12 openjdk-17-jre-headless" if 17 in fitting else ""
    raise MissingTool(
        f"Neo4j {version} needs Java {' or '.join(map(str, fitting))}, and "
        f"{next(iter(others), 'none was found')}. Install it (apt install openjdk-21-jre-headless"
        f"{older}; brew install openjdk@21), or set JAVA_HOME"
    )


def _javas() -> Iterator[str]:
    chosen = os.environ.get("JAVA_HOME")
    usual = sorted(home for pattern in _USUAL_HOMES for home in Path("/").glob(pattern[1:]))
    paths = [*([Path(chosen, "bin")] if chosen else []), None, *(home / "bin" for home in usual)]
    return filter(None, (shutil.which("java", path=path) for path in paths))


def find_jars(progress: Progress, version: str = VERSION) -> Path:
    """The folder of Neo4j's jars, which appears whole or not at all."""
    release_of(version)
    jars = user_cache_path("kdst-stream") / f"neo4j-{version}"
    if jars.is_dir():
        return jars
    maven = shutil.which("mvn")
    if maven is None:
        raise MissingTool(
            "Maven is needed to fetch Neo4j. Install it (apt install maven, or brew install maven)"
        )
    progress(f"fetching Neo4j {version} with Maven, once, into {jars}")
    jars.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=jars.parent) as scratch:
        fetched = _fetch(maven, Path(scratch), version)
        if not jars.is_dir():  # another process may have been faster
            fetched.rename(jars)
    return jars


def main_class(jars: Path, version: str) -> str:
    """The class that starts the server, which has been renamed between releases."""
    with ZipFile(jars / f"neo4j-{version}.jar") as jar:
        return (
            jar.read("META-INF/services/org.neo4j.server.startup.EntryPoint").decode().split()[-1]
        )


def private_settings(version: str) -> dict[str, str]:
    """What keeps this release from announcing itself to the network, or reporting to its maker."""
    settings = ["dbms.usage_report.enabled", "client.allow_telemetry"]
    if release_of(version) >= (2025,):
        settings += ["server.fleet_discovery.enabled", "dbms.fleet_manager.enabled"]
        if release_of(version) < (2026, 8):  # it may not know those two yet
            settings.append("server.config.strict_validation.enabled")
    return dict.fromkeys(settings, "false")


def _fetch(maven: str, scratch: Path, version: str) -> Path:
    (scratch / "pom.xml").write_bytes((files(__package__) / "pom.xml").read_bytes())
    settings = [f"-Dneo4j.version={version}", "-DincludeScope=runtime", "-DoutputDirectory=jars"]
    command = [maven, "--batch-mode", "--quiet", _COPY, *settings]
    done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
    if done.returncode:
        reason = (done.stdout + done.stderr).strip().partition("\n")[0]
        raise KdstError(f"Maven could not fetch Neo4j {version}: {reason}")
    return scratch / "jars"
