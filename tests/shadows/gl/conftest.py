import pytest

from vr4pv.shadows.engines import ENGINES


@pytest.fixture(params=["shadow-map", "shadow-volume"])
def engine(request):
    return request.param


@pytest.fixture
def open_gl():
    """Opens engines, and closes them after the test."""
    opened = []

    def open_one(bodies, name="shadow-map"):
        opened.append(ENGINES[name](bodies))
        return opened[-1]

    yield open_one
    for engine in opened:
        engine.close()
