import pytest

from kdst_stream.evaluate import trust
from kdst_stream.solver import instance
from kdst_stream.solver.bound import separation
from kdst_stream.solver.local import annealing, improver
from kdst_stream.solver.reduce import stack


@pytest.fixture
def everything_is_large(monkeypatch):
    monkeypatch.setattr(instance, "LARGE", 0)
    monkeypatch.setattr(trust, "FEWEST", 1)
    monkeypatch.setattr(separation, "HORIZON", 2)
    monkeypatch.setattr(annealing, "NEAREST", 1.0)
    monkeypatch.setattr(improver, "NEAREST", 1.0)
    monkeypatch.setattr(stack, "WORTH_MORE", 0.999)


@pytest.fixture(params=["small", "large"])
def either_size(request):
    if request.param == "large":
        request.getfixturevalue("everything_is_large")
