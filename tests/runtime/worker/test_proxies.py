"""Objects that stay in the worker, and how long they do."""

import copy
import gc
import inspect
import pickle
import time
from collections.abc import Hashable, Iterable, Sized

import envknit
import pytest


def test_a_module_has_its_attributes_and_dunders(sample):
    assert isinstance(sample, envknit.ModuleProxy)
    assert (sample.__version__, sample.__name__) == ("1.0", "sample")
    assert sample.Box.__doc__ == "Holds items."
    assert "Box" in dir(sample)
    assert not hasattr(sample, "missing")


def test_attributes_can_be_set_and_deleted(sample):
    box = sample.Box()
    box.label = "new"
    assert sample.evaluate("box.label", box=box) == vars(box)["label"] == "new"
    del box.label
    assert not hasattr(box, "label")


def test_containers_and_operators(sample):
    box = sample.Box(1, 2, 3)
    box[0] = 9
    del box[1]
    assert (list(box), len(box), box[-1], box[:1], 9 in box) == ([9, 3], 2, 3, [9], True)
    assert repr(2 * -box + sample.Box(0) + [1]) == "Box(3, 9, 3, 9, 0, 1)"
    assert sample.Box() < box
    assert not sample.Box()
    same = box
    same += [4]
    assert same is box
    assert list(box) == [9, 3, 4]
    with pytest.raises(TypeError, match="unsupported operand"):
        box + 1


def test_an_operator_falls_back_to_the_hosts_operand(sample):
    class Willing:
        def __radd__(self, other):
            return len(other)

    assert sample.Box(1) + Willing() == 1
    assert sample.Box() != object()
    with pytest.raises(TypeError, match="unsupported operand"):
        sample.Box() + object()


def test_a_proxy_claims_only_the_protocols_of_its_object(sample):
    point, box = sample.Point(1, 2), sample.Box()
    assert [isinstance(box, kind) for kind in (Iterable, Sized)] == [True, True]
    assert [isinstance(point, kind) for kind in (Iterable, Sized)] == [False, False]
    assert (callable(point), callable(sample.Point)) == (False, True)
    assert {point: 1}[sample.Point(1, 2)] == 1
    assert not isinstance(sample.evaluate("{}.keys()"), Hashable)


def test_iteration_is_lazy(sample):
    seen = sample.Box()
    numbers = sample.evaluate("map(seen.add, iter(int, 1))", seen=seen)
    assert (next(numbers), next(numbers), len(seen)) == (1, 2, 2)


def test_with_passes_the_exception_and_obeys_the_answer(sample):
    box = sample.Box()
    with box as entered:
        assert entered is box
    with box:
        raise KeyError
    with pytest.raises(ZeroDivisionError), box:
        raise ZeroDivisionError
    assert box.exits == [None, "KeyError", "ZeroDivisionError"]


def test_identity_classes_copies_and_signatures(sample):
    box = sample.Box([1])
    assert sample.echo([box])[0] is box
    assert isinstance(box, sample.Box)
    assert not isinstance(1, sample.Box)
    assert issubclass(sample.Box, sample.Box)
    assert copy.deepcopy(box) is not box
    assert list(copy.copy(box)) == [[1]]
    assert str(inspect.signature(sample.sleep)) == "(seconds, result=None)"
    with pytest.raises(TypeError, match="fetch"):
        pickle.dumps(box)


def test_a_remembered_function_follows_its_rebinding(sample):
    sample.execute("def handler(): return 'old'")
    assert sample.handler() == "old"
    sample.execute("def handler(): return 'new'")
    assert sample.handler() == "new"
    sample.handler = 5
    assert sample.handler == 5
    sample.execute("globals().update((f'f{n}', lambda n=n: n) for n in range(300))")
    assert [getattr(sample, f"f{n}")() for n in range(300)] == list(range(300))


def test_a_method_seen_before_still_works_as_a_value(sample):
    box = sample.Box()
    assert [box.add(0), box.add(item=0), sample.call(box.add, 0)] == [1, 2, 3]
    assert box.add.__name__ == "add"
    box.add = 7
    assert box.add == 7


@pytest.fixture
def fresh(enter):
    """A worker that holds no boxes."""
    envknit.ProcessPool().shutdown()
    return enter()


def test_dropped_proxies_free_their_objects(fresh):
    boxes = [fresh.Box() for _ in range(2)] + fresh.evaluate("[Box() for _ in range(20000)]")
    assert fresh.living() == 20002
    fresh.echo(boxes[0])
    del boxes
    assert fresh.living() == 0


def test_an_object_is_freed_though_no_call_follows(fresh, tmp_path):
    marker = tmp_path / "freed"
    fresh.evaluate("type('T', (), {'__del__': lambda _, path=path: path.touch()})()", path=marker)
    deadline = time.monotonic() + 30
    while not marker.exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_cycles_collected_in_mid_call_may_still_use_their_proxies(fresh):
    results = []

    class Owner:
        def __init__(self):
            self.box, self.cycle = fresh.Box(), self

        def __del__(self):
            results.append((self.box.add(1), self.box.add(2)))

    thresholds = gc.get_threshold()
    gc.set_threshold(7, 1, 1000)
    try:
        for number in range(150):
            Owner()
            assert fresh.echo([[number]]) == [[number]]
    finally:
        gc.set_threshold(*thresholds)
    fresh.call(gc.collect)
    assert results == [(1, 2)] * 150
    assert fresh.living() == 0
