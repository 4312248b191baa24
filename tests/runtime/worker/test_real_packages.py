"""numpy, scipy and pandas, locked for 3.10 and used from 3.13 with and without a numpy."""

import pytest
from support.pythons import check, find_python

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
            assert np.__version__ == "1.26.4" and "python3.10" in np.__file__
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
