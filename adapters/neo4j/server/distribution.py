"""Java, and the jars of Neo4j Community and of APOC.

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
_APOC_FOR_LTS = "5.26.19"  # from 2025 on, each Neo4j has an APOC of its own version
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
    """The folder of Neo4j's jars."""
    release_of(version)
    return _fetched("Neo4j", version, progress)


def find_apoc(progress: Progress, version: str, jars: Path) -> list[Path]:
    """The jars of the APOC for this Neo4j, less the libraries that Neo4j has itself."""
    fitting = _APOC_FOR_LTS if release_of(version) < (2025,) else version
    own = set(map(_library, jars.iterdir()))
    folder = _fetched("APOC", fitting, progress)
    return [jar for jar in folder.iterdir() if _library(jar) not in own]


def copy_plugin(jar: Path, to: Path) -> None:
    """Less APOC's handler for URLs, which beside Maven's Neo4j fails on all, as under TLS."""
    with ZipFile(jar) as whole, ZipFile(to, "w") as copy:
        for entry in whole.infolist():
            if not entry.filename.endswith("services/java.net.spi.URLStreamHandlerProvider"):
                copy.writestr(entry, whole.read(entry))


def _library(jar: Path) -> str:
    return re.split(r"-\d", jar.name)[0]


def _fetched(name: str, version: str, progress: Progress) -> Path:
    """A folder in the user's cache, which appears whole or not at all."""
    jars = user_cache_path("kdst-stream") / f"{name.lower()}-{version}"
    if jars.is_dir():
        return jars
    maven = shutil.which("mvn")
    if maven is None:
        raise MissingTool(
            f"Maven is needed to fetch {name}. Install it (apt install maven; brew install maven)"
        )
    progress(f"fetching {name} {version} with Maven, once, into {jars}")
    jars.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=jars.parent) as scratch:
        Path(scratch, "pom.xml").write_bytes((files(__package__) / "pom.xml").read_bytes())
        settings = [f"-P{name.lower()}", f"-Dwanted={version}", "-DincludeScope=runtime"]
        command = [maven, "--batch-mode", "--quiet", _COPY, *settings, "-DoutputDirectory=jars"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
        if done.returncode:
            said = (done.stdout + done.stderr).strip()
            reason = said.split("[ERROR] ", 1)[-1].partition("\n")[0]
            raise KdstError(f"Maven could not fetch {name} {version}: {reason}")
        if not jars.is_dir():  # another process may have been faster
            Path(scratch, "jars").rename(jars)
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
