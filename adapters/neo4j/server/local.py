"""A Neo4j Community server on loopback, run as a process that outlives the command.

Its folder holds the data, the logs, the configuration and `server.json`, which has the port, the
version and the generated password. Only their owner can read them, even in a folder that is open
to others.
"""

import json
import os
import secrets
import socket
import subprocess
import tempfile
import time
from contextlib import closing, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import psutil
from platformdirs import user_data_path
from pydantic import SecretStr

from kdst_stream.adapters.neo4j.connection.client import Client
from kdst_stream.adapters.neo4j.connection.settings import Connection
from kdst_stream.adapters.neo4j.server.distribution import (
    VERSION,
    copy_plugin,
    find_apoc,
    find_jars,
    find_java,
    main_class,
    private_settings,
    release_of,
)
from kdst_stream.model.budget import Progress, silent
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.model.options import option
from kdst_stream.service.ports import Unavailable

USUAL_PORT = 7687
_PATIENCE = 180.0  # seconds for a start or a stop; recovering a large store takes a while
_OPENS = [f"--add-opens=java.base/{p}=ALL-UNNAMED" for p in ("java.nio", "java.io", "sun.nio.ch")]
# Under the trigger, a commit of many properties needs up to four times the heap.
_ROOM_FOR_THE_TRIGGER = "-XX:MaxRAMPercentage=50"
_FOLDERS = "conf", "data", "logs", "plugins"
_BROUGHT = "kdst-"  # begins the names of the plugins that `start` replaces
_OWNER_ONLY = 0o077  # as a umask
_ADDRESSES = ("server.bolt.listen_address", "server.bolt.advertised_address")


class LocalServer:
    def __init__(self, home: Path | None = None) -> None:
        default = os.environ.get("KDST_DB_DIR") or user_data_path("kdst-stream") / "neo4j"
        self.home = Path(home or default).resolve()
        self._state = self.home / "server.json"
        self._log = self.home / "logs" / "console.log"
        self._plugins = self.home / "plugins"
        self._child: subprocess.Popen[bytes] | None = None

    def process(self) -> psutil.Process | None:
        """The running server. A process id alone proves nothing, since ids are reused."""
        with suppress(psutil.Error, KeyError):
            process = psutil.Process(self._read()["pid"])
            if f"--home-dir={self.home}" in process.cmdline():
                return process
        return None

    @property
    def version(self) -> str:
        """The one that last ran in this folder, or else the default."""
        return str(self._read().get("version", VERSION))

    @property
    def has_had_trigger(self) -> bool:
        return bool(self._read().get("trigger"))

    def note_trigger(self) -> None:
        self._write(self._read() | {"trigger": True})

    def connection(self) -> Connection:
        state = self._read()
        return Connection.model_construct(
            uri=f"bolt://127.0.0.1:{state['port']}", password=SecretStr(state["password"])
        )

    def start(
        self,
        port: int | None = None,
        heap_mib: int | None = None,
        progress: Progress = silent,
        version: str | None = None,
    ) -> Connection:
        """Start the server unless it runs, and wait until it answers. Port 0 is any free one."""
        state = self._read()
        version = self._version_to_run(version or os.environ.get("KDST_NEO4J_VERSION"))
        if self.process() is None:
            port = _free_port(port, state.get("port", USUAL_PORT))
            program, jars = find_java(version), find_jars(progress, version)
            folders = os.pathsep.join(str(each / "*") for each in (jars, self._plugins))
            java = [program, *_OPENS, "-cp", folders]
            self._configure(port, version, fresh=not state)
            self._bring_apoc(version, jars, progress)
            progress(f"starting Neo4j {version} in {self.home}")
            password = state.get("password") or self._new_password(java)
            self._write(state := state | {"port": port, "version": version, "password": password})
            heap = f"-Xmx{heap_mib}m" if heap_mib else _ROOM_FOR_THE_TRIGGER
            pid = self._launch([*java, heap, main_class(jars, version)])
            self._write(state | {"pid": pid})
        elif version != self.version:
            raise KdstError(f"the server is running version {self.version}; stop it first")
        elif port not in (None, state["port"]):
            raise KdstError(f"the server is running on port {state['port']}; stop it first")
        else:
            self._make_private()
        self._await_answer()
        return self.connection()

    def stop(self) -> bool:
        """Stop the server and keep its data. Returns whether it was running."""
        process = self.process()
        if process is None:
            return False
        process.terminate()
        deadline = time.monotonic() + _PATIENCE
        while _alive(process):
            if time.monotonic() > deadline:
                raise KdstError(f"Neo4j (process {process.pid}) has not stopped; see {self._log}")
            time.sleep(0.05)
        if self._child:
            self._child.wait()
        return True

    def _version_to_run(self, asked: str | None) -> str:
        if asked and release_of(asked) < release_of(self.version) and self._state.exists():
            raise InputError(
                f"{self.home} holds the data of Neo4j {self.version}, which {asked} cannot open; "
                f"choose another folder with {option('dir')}"
            )
        return asked or self.version

    def _configure(self, port: int, version: str, fresh: bool) -> None:
        conf = self.home / "conf" / "neo4j.conf"
        if fresh and (self.home / "data" / "databases").exists():
            raise InputError(f"{self.home} holds a database that `db start` did not create")
        self._make_private()
        text = (conf if conf.exists() else files(__package__) / "neo4j.conf").read_text("utf-8")
        lines = [line for line in text.splitlines() if not line.startswith(_ADDRESSES)]
        given = {line.partition("=")[0].strip() for line in lines}
        usual = private_settings(version) | {
            "dbms.security.procedures.unrestricted": "apoc.trigger.*"
        }
        lines += [f"{key}={to}" for key, to in usual.items() if key not in given]
        lines += [f"{setting}=127.0.0.1:{port}" for setting in _ADDRESSES]
        conf.write_text("\n".join(lines) + "\n", "utf-8")

    def _bring_apoc(self, version: str, jars: Path, progress: Progress) -> None:
        """For the trigger. The server does without if there is none, and keeps the user's own."""
        for jar in self._plugins.glob(f"{_BROUGHT}*.jar"):
            jar.unlink()
        if not (conf := self.home / "conf" / "apoc.conf").exists():
            conf.write_bytes((files(__package__) / conf.name).read_bytes())
        try:
            for jar in (
                [] if any(self._plugins.glob("apoc*")) else find_apoc(progress, version, jars)
            ):
                copy_plugin(jar, self._plugins / f"{_BROUGHT}{jar.name}")
        except KdstError as error:
            progress(f"going on without APOC: {error}")

    def _make_private(self) -> None:
        """A home that was there already may hold other things too, so it keeps its own mode."""
        self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in (self.home / name for name in _FOLDERS):
            folder.mkdir(exist_ok=True)
            folder.chmod(0o700)

    @property
    def _environment(self) -> dict[str, str]:
        return os.environ | {"NEO4J_HOME": str(self.home), "NEO4J_CONF": str(self.home / "conf")}

    def _new_password(self, java: list[str]) -> str:
        """It is passed in a file, since any user can read a command line."""
        password = secrets.token_hex(16)
        with tempfile.TemporaryDirectory(dir=self.home) as scratch:
            arguments = Path(scratch, "arguments")
            arguments.write_text(f"org.neo4j.cli.AdminTool dbms set-initial-password {password}")
            done = subprocess.run(
                [*java, f"@{arguments}"],
                env=self._environment,
                capture_output=True,
                text=True,
                umask=_OWNER_ONLY,
            )
        if done.returncode:
            reason = done.stderr.strip().replace(password, "***")
            raise KdstError(f"could not set Neo4j's password: {reason}")
        return password

    def _launch(self, java: list[str]) -> int:
        folders = [f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        with self._log.open("wb") as log:
            self._child = subprocess.Popen(
                [*java, *folders, "--console-mode"],
                cwd=self.home,
                env=self._environment,  # APOC would cut the path at its first space
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                umask=_OWNER_ONLY,
            )
        return self._child.pid

    def _await_answer(self) -> None:
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            time.sleep(0.2)
            if self.process() is None:
                last = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
                raise KdstError(f"Neo4j stopped while starting ({last}); see {self._log}")
            with suppress(Unavailable), closing(Client(self.connection())) as client:
                client.run("ping")
                return
        raise KdstError(f"Neo4j has not answered in {_PATIENCE:.0f} s; see {self._log}")

    def _read(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._state.read_bytes()))
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError) as error:
            raise KdstError(f"{self._state} is damaged: {error}") from None

    def _write(self, state: dict[str, Any]) -> None:
        with tempfile.NamedTemporaryFile("w", dir=self.home, delete=False) as file:
            json.dump(state, file)
        Path(file.name).replace(self._state)


def find_connection() -> Connection:
    """The Neo4j that the environment names, or else the local one."""
    named = Connection()
    if named.uri:
        return named
    server = LocalServer()
    if server.process() is None:
        raise KdstError("no Neo4j to work on: set NEO4J_URI, or run `kdst-stream db start`")
    return server.connection()


def _alive(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False


def _free_port(asked: int | None, usual: int) -> int:
    """The port asked for; or else the usual one, and any other if that is taken."""
    for port in (usual, 0) if asked is None else (asked,):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)) as listener:
            return int(listener.getsockname()[1])
    raise KdstError(f"port {asked} is in use; choose another with {option('port')}")
