"""Prices and failures, against enumeration."""

import pytest
from hypothesis import given

from kdst_stream.engine.live import LiveDesign
from kdst_stream.engine.verify import faults
from tests.strategies import models_with_terms


def solved(model, method="auto", seconds=0.0):
    live = LiveDesign(model.problem(), method)
    live.start(seconds)
    return live.design()


@given(models_with_terms(12))
def test_a_first_design_is_sound_and_minimal(model):
    design = solved(model)
    model.assert_sound(design)
    model.assert_minimal(design)
    assert faults(model.problem(), design) == []


@pytest.mark.parametrize("failures", [False, True])
def test_exact_proves_the_optimum(failures):
    @given(models_with_terms(10, failures=failures))
    def check(model):
        design = solved(model, "exact", 60)
        model.assert_sound(design)
        assert design.status == "optimal"
        assert design.cost == pytest.approx(model.optimum(), rel=1e-9)

    check()
