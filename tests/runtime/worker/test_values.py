"""What crosses by copy, and what `fetch` makes of the rest."""

import array
import collections
import datetime as dt
import json
import pathlib
import re
import sys
import uuid
from decimal import Decimal
from fractions import Fraction

import envknit
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

PLAIN = [
    *(None, True, -(10**50), 1.5, 2j, "é\udcff", b"\0", bytearray(b"a"), ..., NotImplemented),
    *((1,), [[1]], {1: {2}}, frozenset({1}), range(1, 9, 2), slice(None, 2)),
    *(Decimal("1.10"), Fraction(1, 3), uuid.UUID(int=7), pathlib.Path("/a b"), re.compile("a", 2)),
    *(dt.date(2020, 1, 2), dt.time(1, 2, 3, 4), dt.timedelta(-1, 2, 3), dt.timezone.utc),
    dt.datetime(2020, 1, 2, 3, tzinfo=dt.timezone(dt.timedelta(hours=2), "X"), fold=1),
    *(collections.OrderedDict(b=1, a=2), collections.Counter("aab"), array.array("d", [1.5])),
    *(collections.deque([1], maxlen=3), collections.defaultdict(list, a=[1])),
    *(float, len, Decimal, dt.datetime, KeyError, dict[str, int | None]),
]


@pytest.mark.parametrize("value", PLAIN, ids=ascii)
def test_plain_values_cross_as_themselves(sample, value):
    copy = sample.echo(value)
    assert type(copy) is type(value)
    assert repr(copy) == repr(value)
    assert sample.evaluate("type(x).__name__", x=value) == type(value).__name__


_ATOMS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
_ATOMS |= st.binary() | st.datetimes() | st.decimals(allow_nan=False)
_NESTED = st.recursive(
    _ATOMS,
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(_ATOMS, inner),
    max_leaves=12,
)


@settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(value=_NESTED)
def test_any_nesting_comes_back_equal(sample, value):
    assert repr(sample.echo(value)) == repr(value)


def test_sharing_and_cycles_survive(sample):
    shared = collections.OrderedDict()
    shared["self"] = shared
    first, second = sample.echo([shared, shared])
    assert first is second is first["self"]


@pytest.mark.parametrize("size", [100_000, 131_072, 40_000_000])
def test_large_values_cross_whole(sample, size):
    data = bytes(range(251)) * (size // 251)
    assert sample.echo({"data": data}) == {"data": data}
    assert sample.evaluate("bytes(view)", view=memoryview(data)) == data


def test_a_library_class_is_never_imported_here(sample):
    result = sample.echo([sample.Point(1, 2), {sample.Colour.RED: 1}])
    assert result[0].x == 1
    assert result[1][sample.Colour.RED] == 1
    assert "sample" not in sys.modules


def test_a_library_time_zone_becomes_its_offset(sample):
    sample.execute(
        "import datetime as dt\n"
        "class Zone(dt.tzinfo):\n"
        "    utcoffset = lambda *_: dt.timedelta(hours=3)\n"
        "    tzname = lambda *_: 'Z3'"
    )
    moment = sample.evaluate("dt.datetime(2020, 1, 1, tzinfo=Zone())")
    assert moment.isoformat() == "2020-01-01T00:00:00+03:00"
    assert type(moment.tzinfo) is dt.timezone


def test_the_hosts_subclasses_arrive_as_their_bases(sample):
    class Text(str):
        pass

    pair = collections.namedtuple("Pair", "left right")(1, Text("a"))
    assert sample.evaluate("isinstance(x, tuple), type(x.right)", x=pair) == (True, str)


def test_a_librarys_string_is_a_string_that_keeps_its_ways(sample):
    sample.execute("class Loud(str):\n    tone = 'high'\n    __add__ = lambda *both: 'joined'")
    text = sample.Loud("a")
    assert ("-".join([text, "b"]), {"a": 1}[text], text.upper()) == ("a-b", 1, "A")
    assert (text.tone, text + "b") == ("high", "joined")
    assert isinstance(text, sample.Loud)
    assert type(envknit.fetch(text)) is str


def test_keywords_arrive_interned(sample):
    sample.execute("def keys(**given): return [key is sys.intern('option') for key in given]")
    assert sample.keys(option=1) == [True]


def test_fetch_copies_by_protocol(sample):
    fetched = envknit.fetch({"all": [sample.Point(1, sample.Colour.RED), (3,)]})
    assert json.dumps(fetched) == '{"all": [{"x": 1, "y": "red"}, [3]]}'
    assert envknit.fetch(sample.evaluate("{1: 2}.keys()")) == [1]
    assert envknit.fetch(sample.evaluate("memoryview(b'ab')")) == b"ab"
    assert envknit.fetch(sample.evaluate("type('D', (dict,), {})(a=1)")) == {"a": 1}


def test_fetch_names_what_has_no_plain_form(sample):
    with pytest.raises(TypeError, match=r"cannot fetch a builtins\.generator.*list\(\)"):
        envknit.fetch(sample.evaluate("(x for x in ())"))
    assert sample.echo(1) == 1
