"""pyogrio, pyproj and pyosmium are large, so they come with the extra [gis] and load late."""

from importlib import import_module
from typing import Any

from kdst_stream.model.errors import InputError


def from_the_extra(module: str, need: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"{need} needs the extra [gis]: pip install 'kdst-stream[gis]'") from None
