"""The alert rules, by Prometheus's own tool."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from kdst_stream.adapters.web import metrics

RULES = Path(__file__).parents[2] / "monitoring" / "alerts.yml"


@pytest.mark.skipif(not (shutil.which("promtool") or os.environ.get("CI")), reason="no promtool")
def test_they_are_sound_and_fire_as_their_own_test_says():
    for verb, file in ("check", RULES), ("test", RULES.with_suffix(".test.yml")):
        done = subprocess.run(["promtool", verb, "rules", file], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


def test_they_name_only_metrics_that_exist():
    source = Path(metrics.__file__).read_text()
    for name in re.findall(r"kdst_(\w+?)(?:_total)?\b", RULES.read_text()):
        assert f'"{name}"' in source or f'"kdst_{name}"' in source
