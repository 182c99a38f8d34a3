import pytest

from tests.gis.support import joined, saved


@pytest.fixture
def join(tmp_path):
    def join(*routes, built=(), sites=(), **keywords):
        for name, features in ("built", built), ("sites", sites):
            keywords[name] = saved(tmp_path / f"{name}.json", *features) if features else None
        return joined(*[saved(tmp_path / "routes.json", *routes)] if routes else [], **keywords)

    return join
