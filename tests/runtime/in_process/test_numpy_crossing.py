"""Arrays of two real numpys give together what one numpy gives alone."""

from support.real import numpys

SCENARIO = """
import envknit, gc, itertools, warnings
import numpy as new
with envknit.use("numpy", OLD, native=True):
    import numpy as old
warnings.simplefilter("error", envknit.VersionWarning)

def subclass(np):
    class Tagged(np.ndarray): ...
    return np.array([1.0, -2.0]).view(Tagged)

def overriding(np):
    class Metres(np.ndarray):
        def __array_ufunc__(self, ufunc, method, *inputs, **keywords):
            plain = [each.view(np.ndarray) if type(each) is Metres else each for each in inputs]
            result = super().__array_ufunc__(ufunc, method, *plain, **keywords)
            return np.ndarray.view(result, Metres) if type(result) is np.ndarray else result
    return np.array([1.0, -2.0]).view(Metres)

def into(np, x, a):
    return np.add(a, a, out=x) is x, x

def in_place(np, x, a):
    x += a
    a = a * np.ones(x.shape)
    a *= x
    return x, a

floats = lambda np: np.array([-1.0, 2.0])
NUMBERS = [
    floats,
    lambda np: np.arange(8, dtype=">f4")[::-4],
    lambda np: np.ma.array([1.0, -2.0], mask=[True, False]),
    lambda np: np.matrix([[1.0, -2.0], [3.0, 4.0]]),
    subclass,
]
ANY = [
    lambda np, x, a: np.abs(x),
    lambda np, x, a: (x + a, a + x, a < x, x == a, x * x, a / x, np.float32(2) * x),
    lambda np, x, a: (np.maximum(a, x), np.divmod(x, 2)),
]
ARRAYS = [
    lambda np, x, a: (np.add.reduce(x), np.multiply.outer(a, x.flat[0])),
    lambda np, x, a: (np.sum(x), np.mean(x), np.max(x), np.std(x), np.sort(x), np.clip(x, 0, 1)),
    lambda np, x, a: (np.concatenate([x, x]), np.where(x > 0, x, a), np.allclose(x, x)),
    lambda np, x, a: (np.linalg.norm(x), np.fft.fft(x), np.dot(x, a), np.zeros_like(x)),
    lambda np, x, a: (np.zeros(2, x.dtype), x.astype(np.int8), x.dtype == np.float64),
    lambda np, x, a: np.ma.array([5.0, 6.0], mask=[False, True]) + x,
    lambda np, x, a: np.testing.assert_allclose(x, x),
    into,
    in_place,
]
days = lambda np: np.array(["2020-01-02", "2021-03-04"], "M8[D]")
records = lambda np: np.rec.array([(1, 5), (0, 7)], np.dtype("i1, m8[s]", align=True))
CASES = [
    *itertools.product(NUMBERS, ANY + ARRAYS),
    *itertools.product([overriding, lambda np: np.float32(2), lambda np: np.int8(3)], ANY),
    (floats, lambda np, x, a: (a @ x, a[x > 0], np.stack((a, x)), np.add(a, 1, a, where=x > 0))),
    (floats, lambda np, x, a: (np.copyto(x, a), np.add.at(x, [0], 1), x)),
    (floats, lambda np, x, a: np.concatenate(__import__("collections").deque([x, a]))),
    (floats, lambda np, x, a: (np.issubdtype(x.dtype.type, np.floating), np.finfo(x.dtype).eps)),
    (floats, lambda np, x, a: (np.linspace(x[0], x[1], 3), np.histogram(x), np.polyval(x, a))),
    (floats, lambda np, x, a: (np.random.default_rng(0).permutation(x), np.result_type(x, 1).str)),
    (floats, lambda np, x, a: (np.einsum("i,i", x, a), np.interp(x, a, a), np.r_[x, a])),
    (floats, lambda np, x, a: (np.block([x, a]), np.nanmean(x), np.zeros(2, like=x), np.pad(x, 1))),
    (floats, lambda np, x, a: (np.vectorize(abs)(x), np.ma.masked_less(x, 0), np.median(x))),
    (days, lambda np, x, a: (np.asarray(x), np.diff(x), days(np) - x, days(np) > x[0])),
    (records, lambda np, x, a: (np.sort(x), np.concatenate([x, x]), np.zeros(1, x.dtype))),
    (lambda np: np.array(["b", "a"]), lambda np, x, a: np.unique(x)),
    (lambda np: np.array([1, 2.5], object), lambda np, x, a: np.add(a, x)),
]

def described(value):
    if type(value) is tuple:
        return [described(each) for each in value]
    if not hasattr(value, "dtype"):
        return value
    return type(value).__name__, value.dtype.kind, value.shape, repr(value.tolist())

wrong = []
for (np, other), (make, work) in itertools.product([(new, old), (old, new)], CASES):
    want = described(work(np, make(np), np.array([3.0, 4.0])))
    try:
        got = described(work(np, make(other), np.array([3.0, 4.0])))
    except Exception as error:
        got = error
    if got != want:
        line = work.__code__.co_firstlineno
        wrong.append(f"{np.__version__}, {make(np)!r}, line {line}: got {got}, want {want}")
assert not wrong, "\\n".join(wrong)

# Each numpy still takes its own subclasses for its own, and its dtypes for no arrays.
for np in new, old:
    assert type(subclass(np)).__array_ufunc__ is np.ndarray.__array_ufunc__
    assert not hasattr(np.dtype("f4"), "dtype") and np.float32(1).dtype is np.dtype("f4")
gc.collect()
"""


def test_arrays_cross_in_both_directions(real_project, python):
    old, new = numpys(python)
    project = real_project(python, default=[f"numpy=={new}"], legacy=[f"numpy=={old}"])
    project.run(f"OLD = {old!r}\n{SCENARIO}")
