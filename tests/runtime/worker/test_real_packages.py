"""numpy, scipy and pandas, locked for 3.10 and used from 3.13 with and without a numpy."""

import json

import pytest
from support.pythons import check, find_python
from support.real import older_python

OLD = ["numpy==1.26.4", "scipy==1.13.1", "pandas==2.2.3", "pillow==10.4.0"]


@pytest.fixture(scope="module")
def run(real_project, tmp_path_factory):
    """Runs a scenario with the checkout's runtime, on the Python of the environment `host`."""
    new, old = find_python("3.13"), find_python("3.10")
    if new is None or old is None:
        pytest.skip("needs CPython 3.10 and 3.13")
    pythons = {"default": new, "bare": new, "old": old}
    project = real_project(pythons, default=["numpy==2.2.6"], bare=["six"], old=OLD)

    def run(host, code):
        found = project.run("import sys; print(sys.executable)", "--env", host).strip()
        python = type(new)(found, new.full_version)
        result = python.run(code, cwd=tmp_path_factory.mktemp("host"), env=project.environ)
        assert not result.stderr, result.stderr
        return check(result)

    return run


def test_numpy_from_a_host_without_it(run):
    run(
        "bare",
        """
        import json, pickle, sys, envknit
        with envknit.worker("numpy", "1.26.4") as np:
            assert np.__version__ == "1.26.4" and np.core._multiarray_umath.__file__.count("310-")
            u, s, vh = result = np.linalg.svd(np.random.randn(50, 50))
            assert result.S.shape == (50,) and np.allclose((u * s) @ vh @ vh.T, u * s)
            a = np.arange(9).reshape(3, 3)
            assert (a @ a.T)[0, 1:].tolist() == [14, 23]
            assert json.dumps([a.sum(), a.mean(), (a >= 0).all()]) == "[36, 4.0, true]"
            assert type(pickle.loads(pickle.dumps(a.sum()))) is int
            single = np.float32(1.5)
            assert single.dtype == np.float32 and np.asarray(single).dtype.name == "float32"
            assert np.zeros(2, dtype=int).dtype.kind == "i"
            assert envknit.fetch(a[:2]) == [[0, 1, 2], [3, 4, 5]]
            assert np.frombuffer(bytes(1 << 20), "u1").size == 1 << 20
            try:
                with np.errstate(divide="raise"):
                    np.ones(1) / 0
            except FloatingPointError:
                assert np.geterr()["divide"] == "warn"
            else:
                raise AssertionError
            try:
                np.linalg.inv(np.zeros((2, 2)))
            except np.linalg.LinAlgError as error:
                assert isinstance(error, ValueError)
            else:
                raise AssertionError

            with envknit.worker("scipy", "1.13.1") as scipy:
                best = scipy.optimize.minimize(lambda x: (x[0] - 3) ** 2, [0.0])
                assert best.success and round(best.x[0], 3) == 3
                fit, _ = scipy.optimize.curve_fit(
                    lambda x, slope, base: slope * x + base, np.arange(4), [1, 3, 5, 7.001]
                )
                assert fit.round(2).tolist() == [2, 1]

        with envknit.worker("pandas", "2.2.3") as pd:
            frame = pd.DataFrame({"key": ["a", "a", "b"], "value": [1, 2, 4]})
            assert frame.groupby("key")["value"].sum().to_dict() == {"a": 3, "b": 4}
            assert envknit.fetch(frame[frame.value > 1]) == frame[1:].to_dict()
            dates = envknit.fetch(pd.to_datetime(["2020-01-02", None]).tolist())
            assert repr(dates) == "[datetime.datetime(2020, 1, 2, 0, 0), None]"
        assert "numpy" not in sys.modules
        """,
    )


def test_arrays_between_two_numpys(run):
    run(
        "default",
        """
        import os, numpy, envknit
        grid = numpy.arange(24.0).reshape(2, 3, 4)
        record = numpy.dtype([("a", "u1"), ("b", ">f8", (2,))], align=True)
        ragged = numpy.empty(2, object)
        ragged[:] = [[1], [2]]
        arrays = [
            grid, grid.T, grid[:, ::-2], grid.astype(">i2"), grid > 5, grid * 1j, grid[:0],
            numpy.array(1.5), numpy.array(["é", "ab"]), numpy.array(["2020-01-02"], "M8[D]"),
            numpy.ones(3, record), ragged, numpy.broadcast_to(1, (2, 2)),
            numpy.arange(100_000), numpy.arange(5_000_000),
        ]
        with envknit.worker("numpy", "1.26.4") as np:
            assert (numpy.__version__, np.__version__) == ("2.2.6", "1.26.4")
            for array in arrays:
                remote = np.asarray(array)
                assert remote.shape == array.shape and remote.flags.writeable
                for copy in (numpy.asarray(remote), envknit.fetch(remote)):
                    assert type(copy) is numpy.ndarray and copy.flags.writeable
                    assert copy.dtype == array.dtype and numpy.array_equal(copy, array), array
            remote += 1
            assert array[0] == copy[0] == 0

            masked = envknit.fetch(np.ma.asarray(numpy.ma.masked_equal([1, 2], 2)))
            assert masked.tolist() == [1, None]
            assert np.ones(1, numpy.float32).dtype == np.ones(1, numpy.dtype("f4")).dtype == "f4"
            assert np.asarray(numpy.int8(1)).dtype == "i1"
            assert numpy.array_equal(grid + np.asarray(grid), 2 * grid)

        with envknit.worker("pillow", "10.4.0") as pil:
            pixels = numpy.asarray(pil.Image.new("RGB", (3, 2), (1, 2, 3)))
            assert pixels.shape == (2, 3, 3) and pixels[1, 2].tolist() == [1, 2, 3]

        del copy, remote
        if os.path.exists("/proc/self/maps"):
            assert "memfd:envknit" not in open("/proc/self/maps").read()
        """,
    )


def test_a_proxy_never_gives_a_wrong_number(real_project, tmp_path):
    new = ["numpy==2.2.4", "pandas==2.2.3", "scipy==1.15.2", "xarray==2025.1.2"]
    old = ["numpy==1.26.4", "pandas==1.5.3", "scipy==1.11.4", "xarray==2023.12.0"]
    makers = tmp_path / "makers.py"
    makers.write_text(MAKERS)
    project = real_project(older_python(), default=new, legacy=old)
    output = project.run(COMPARISON.replace("MAKERS", repr(str(makers))))
    right, refused = json.loads(output)
    assert {"series a + b", "frame a * b", "labelled a + b", "sparse a @ b"} <= set(refused)
    assert {"masked a + b", "matrix plain * b", "sparse plain @ b"} <= set(right)
    assert {"masked np.sqrt(b)", "series np.sqrt(b)", "frame np.asarray(b)"} <= set(right)


# Each kind twice. The labels come in opposite orders, so that work by position gives other numbers.
MAKERS = """
import numpy as np, pandas as pd, scipy.sparse, xarray as xr
GRID = [[1.0, 2.0], [3.0, 5.0]]
def series(keys): return pd.Series([4.0, 9.0], list(keys))
def frame(keys): return pd.DataFrame(GRID, list(keys), list(keys))
def labelled(keys): return xr.DataArray(GRID, dims=list(keys))
def masked(keys): return np.ma.masked_array([4.0, 9.0], [key == "x" for key in keys])
def sparse(keys): return scipy.sparse.csr_matrix(GRID if keys == "xy" else GRID[::-1])
def matrix(keys): return np.matrix(GRID if keys == "xy" else GRID[::-1])
"""
COMPARISON = """
import envknit, json, runpy, warnings, numpy as np, pandas as pd, xarray as xr
warnings.simplefilter("ignore")
here, there = runpy.run_path(MAKERS), envknit.load(MAKERS, env="legacy", worker=True)
PAIRS = ("a", "b"), ("b", "a"), ("plain", "b"), ("b", "plain")
WORK = [f"{left} {sign} {right}" for sign in "+*@>" for left, right in PAIRS] + [
    "np.sqrt(b)", "np.add(a, b)", "np.multiply(plain, b)", "np.sum(b)", "np.asarray(b)",
    "(plain + b) + a", "np.sqrt(b) * plain", "a.add(b)", "b.add(a)", "a.dot(b)", "b.dot(a)",
    "a.multiply(b)", "a[b > 5]", "pd.DataFrame({'a': a, 'b': b})", "np.ma.concatenate([a, b])",
    "xr.DataArray(b).sel(dim_0='x')",
]

def numbers(value):
    for method in ("toarray", "sort_index", "to_numpy"):
        value = getattr(value, method)() if hasattr(value, method) else value
    return repr(np.array(value.tolist() if hasattr(value, "tolist") else value, float).round(6))

right, refused, wrong = [], [], []
for kind in ("series", "frame", "labelled", "masked", "sparse", "matrix"):
    for work in WORK:
        a, plain = here[kind]("xy"), np.array([[2.0, 3.0], [7.0, 1.0]])
        names = globals() | {"plain": plain[0] if a.ndim == 1 else plain}
        try:
            wanted = numbers(eval(work, names | {"b": here[kind]("yx")}))
        except Exception:
            continue  # It means nothing for this kind, even in one process.
        try:
            got = numbers(eval(work, names | {"b": getattr(there, kind)("yx")}))
        except Exception as error:
            (refused if "envknit.fetch" in str(error) else wrong).append(f"{kind} {work}")
            got = repr(error)
        else:
            (right if got == wanted else wrong).append(f"{kind} {work}")
        if wrong[-1:] == [f"{kind} {work}"]:
            wrong[-1] += f": {got} for {wanted}"
assert not wrong, "\\n".join(wrong)
print(json.dumps([right, refused]))
"""
