"""One thread's line to Neo4j: statements by name in, records out, the driver's errors sorted.

A statement is sent as a transaction of its own, in one round trip. A process that is paused
therefore never holds a lock, and cannot keep a successor from taking its lease.

A line asks a cluster for any member that can read, until its first statement that writes. From
then on it keeps to the leader.
"""

import copy
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeVar

import neo4j
from neo4j.exceptions import ConfigurationError, DriverError, IncompleteCommit, Neo4jError

from kdst_stream.adapters.neo4j.connection import silence, statements
from kdst_stream.adapters.neo4j.connection.settings import Connection, GraphMapping
from kdst_stream.model.errors import InputError, KdstError
from kdst_stream.service.ports import Unavailable

T = TypeVar("T")

BATCH = 10_000  # rows written in one transaction
_DEADLOCK_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)
_WRITES = re.compile(r"\b(CREATE|MERGE|SET|REMOVE|DELETE|DROP|TERMINATE)\b")
_COLLISIONS = ("DeadlockDetected", "EquivalentSchemaRuleAlreadyExists")
_PASSING = (
    "Neo.TransientError.",
    "Neo.DatabaseError.",
    "Neo.ClientError.Transaction.",
    "Neo.ClientError.Cluster.",  # a leader is being chosen
    "Neo.ClientError.Database.DatabaseNotFound",  # being restored, or not made yet
    "Neo.ClientError.General.WriteOnReadOnlyAccessDatabase",
    "Neo.ClientError.Statement.EntityNotFound",  # deleted under our hands
    "Neo.ClientError.Schema.ConstraintValidationFailed",  # created under our hands
)


class Run(Protocol):
    def __call__(self, name: str, /, **parameters: Any) -> list[neo4j.Record]: ...


class UnknownOutcome(Unavailable):
    """The connection broke while a transaction committed."""


class DividedByZero(KdstError):
    """Cypher's only way to roll a statement back."""


class Client:
    def __init__(self, connection: Connection, mapping: GraphMapping | None = None) -> None:
        self.connection = connection
        self.use(mapping or GraphMapping())
        self._driver = _driver(connection)
        self._line = _DriverSession(self._driver, connection, neo4j.READ_ACCESS)
        self._limits = silence.Limits()

    def use(self, mapping: GraphMapping) -> None:
        self.mapping = mapping
        self._text = cache(lambda name: statements.render(name, mapping))
        self._writes = cache(lambda name: bool(_WRITES.search(self._text(name))))

    def using(self, mapping: GraphMapping) -> "Client":
        """The same line under other settings. Each statement on it sees all that went before."""
        client = copy.copy(self)
        client.use(mapping)
        return client

    def another(self) -> "Client":
        """A line to the same database, for another thread."""
        return Client(self.connection, self.mapping)

    def expect_writes(self) -> None:
        """Keep to the leader from now on, so that what is read is the latest."""
        self._line.turn_to_leader()

    def limit_reads(self, seconds: float) -> None:
        """Give up on a statement after so long a silence, unless it is known to be slow."""
        self._limits.least = seconds

    def run(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        if self._writes(name):
            self.expect_writes()
        with self._limits.on(name):
            return self._line.run(self._text(name), parameters)

    def explain(self, text: str, /, **parameters: Any) -> None:
        """Have a statement planned and not run, which fails if this server cannot take it."""
        self.expect_writes()
        self._line.run(f"EXPLAIN {text}", parameters)

    def plan(self, name: str, /, **parameters: Any) -> None:
        """The server keeps the plan for later runs whose parameters have the same types."""
        with self._limits.on(name):
            self.explain(self._text(name), **parameters)

    def lend(self, name: str, parameters: dict[str, Any], tag: str, seconds: float) -> "Loan":
        """A statement for another thread to run, with a tag and a time limit."""
        query = neo4j.Query(self._text(name), metadata={"kdst": tag}, timeout=seconds)
        borrower = _DriverSession(self._driver, self.connection, neo4j.WRITE_ACCESS)
        self.expect_writes()
        self._line.swap(borrower)

        def hand_back() -> None:
            self._line.swap(borrower)
            borrower.close()

        return Loan(lambda: borrower.run(query, parameters), hand_back)

    def stream(self, name: str, /, **parameters: Any) -> Iterator[neo4j.Record]:
        """Records as they arrive, so that we work on one page while the server reads the next."""
        with self._limits.on(name), self._line.sorted_errors():
            yield from self._line.session.run(self._text(name), parameters)

    def run_each(self, name: str) -> None:
        """Run the statements of a file that holds several, each of which ends a line with `;`."""
        self.expect_writes()
        for statement in self._text(name).split(";\n"):
            self._line.run(statement, {})

    def transact(self, work: Callable[[Run], T], tag: str | None = None) -> T:
        """Run several statements in one transaction. An exception rolls it back."""
        self.expect_writes()

        def attempt() -> T:
            with self._line.session.begin_transaction(
                {"kdst": tag} if tag else None
            ) as transaction:
                return work(lambda name, /, **given: list(transaction.run(self._text(name), given)))

        return self._line.past_deadlocks(attempt)

    @property
    def bookmark(self) -> str:
        """Stands for all that was committed when our last statement ended. The next sees it all."""
        return " ".join(sorted(self._line.session.last_bookmarks().raw_values))

    def close(self) -> None:
        self._line.close()
        self._driver.close()


class Loan(NamedTuple):
    """The line's session, lent for one statement. The client has a new one meanwhile."""

    run: Callable[[], list[neo4j.Record]]
    hand_back: Callable[[], None]


class _DriverSession:
    """A session, which is replaced after any error."""

    def __init__(self, driver: neo4j.Driver, connection: Connection, access: str) -> None:
        self._driver, self._connection, self._access = driver, connection, access
        self.session = self._new_session()

    def turn_to_leader(self) -> None:
        if self._access != neo4j.WRITE_ACCESS:
            self.close()
            self._access = neo4j.WRITE_ACCESS
            self.session = self._new_session()

    def swap(self, other: "_DriverSession") -> None:
        self.session, other.session = other.session, self.session

    def run(self, query: str | neo4j.Query, parameters: dict[str, Any]) -> list[neo4j.Record]:
        return self.past_deadlocks(lambda: list(self.session.run(query, parameters)))

    def past_deadlocks(self, attempt: Callable[[], T]) -> T:
        with self.sorted_errors():
            for pause in _DEADLOCK_PAUSES:
                try:
                    return attempt()
                except Neo4jError as error:
                    if not error.code.endswith(_COLLISIONS):
                        raise
                time.sleep(pause * random.uniform(0.5, 1.5))
            return attempt()

    @contextmanager
    def sorted_errors(self) -> Iterator[None]:
        try:
            yield
        except (DriverError, Neo4jError, OSError) as error:
            self.close()
            self.session = self._new_session()  # a restored database rejects old bookmarks
            raise _translated(error, self._connection) from error
        except KeyboardInterrupt:
            self.session = self._new_session()  # closing the old one would wait for its answer
            raise
        except UnicodeEncodeError as error:
            raise InputError(f"{error.object!a} is not valid Unicode") from None

    def close(self) -> None:
        with suppress(DriverError, Neo4jError, OSError):
            self.session.close()

    def _new_session(self) -> neo4j.Session:
        return self._driver.session(
            database=self._connection.database, default_access_mode=self._access
        )


def _driver(connection: Connection) -> neo4j.Driver:
    if "@" in connection.uri:
        raise InputError("NEO4J_URI must hold no login; use NEO4J_USERNAME and NEO4J_PASSWORD")
    password = connection.password
    try:
        driver = neo4j.GraphDatabase.driver(
            connection.uri,
            auth=(connection.username, password.get_secret_value()) if password else None,
            user_agent="kdst-stream",
            connection_timeout=5,
            connection_acquisition_timeout=20,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
    except (ConfigurationError, ValueError) as error:
        raise InputError(f"NEO4J_URI: {error}") from None
    silence.enforce(driver)
    return driver


def _translated(error: Exception, connection: Connection) -> KdstError:
    where = f"Neo4j at {connection.uri}"
    if isinstance(error, IncompleteCommit):
        return UnknownOutcome(f"{where} did not say whether a transaction committed")
    if not isinstance(error, Neo4jError):
        return Unavailable(f"cannot reach {where}: {_root_cause(error)}")
    cause = _first_line(error.message)
    if error.is_retryable() or error.code.startswith(_PASSING):
        return Unavailable(f"{where}: {cause}")
    if error.code.endswith("ArithmeticError"):
        return DividedByZero(f"{where}: {cause}")
    if error.code.endswith(("Unauthorized", "AuthenticationRateLimit")):
        return KdstError(
            f"{where} refused the credentials of {connection.username!r}; "
            "check NEO4J_USERNAME and NEO4J_PASSWORD"
        )
    return KdstError(f"{where}: {cause} ({error.code})")


def _first_line(text: str) -> str:
    return text.partition("\n")[0]


def _root_cause(error: BaseException) -> str:
    while cause := error.__cause__:
        error = cause.exceptions[0] if isinstance(cause, BaseExceptionGroup) else cause
    return _first_line(getattr(error, "strerror", None) or str(error))
