"""The cache of layers stays within its bytes."""

from app.graph.layers import Layers
from app.jobs.cache import BoundedCache
from app.model.network import Network
from tests.service.calls import square


def build():
    return Layers(Network.model_validate(square()))


def test_the_least_recently_used_goes_first():
    cache = BoundedCache(2 * build().nbytes)
    a, b = cache.get("a", build), cache.get("b", build)
    cache.get("a", build)
    cache.get("c", build)
    assert cache.get("a", build) is a
    assert cache.get("b", build) is not b


def test_what_solves_derive_counts_too():
    cache = BoundedCache(2 * build().nbytes)
    a, b = cache.get("a", build), cache.get("b", build)
    b.derived("graph", object)
    assert cache.get("b", build) is b
    assert cache.nbytes == b.nbytes
    assert cache.get("a", build) is not a
