import os
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
    max_examples=100,
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), derandomize=False, max_examples=2000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of several workers, one gets all that needs the shared server, so that it starts once."""
    for item in items:
        if "server" in item.fixturenames:
            item.add_marker(pytest.mark.neo4j)
            item.add_marker(pytest.mark.xdist_group("neo4j"))


def pytest_configure():
    """Let the processes that tests start hear their signals, however pytest itself was started.

    A shell ignores SIGINT in a background job, as nohup does SIGHUP, and children inherit that, and
    any blocked signal. They inherit no handler, so one that does nothing is the same to us alone.
    """
    if os.name == "posix":
        sent = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT
        for number in sent:
            if signal.getsignal(number) == signal.SIG_IGN:
                signal.signal(number, lambda *_: None)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, sent)
