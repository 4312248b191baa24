"""A few real pairs on every interpreter. `scripts/deno task compat` runs many more."""

import json

import pytest
from support.pythons import REPOSITORY, Python, check
from support.real import RealProjects, numpys, older_python

PROBE = str(REPOSITORY / "scripts" / "compat" / "probe.py")


@pytest.mark.parametrize(
    ("case", "old", "new"),
    [
        ("requests", ["requests==2.28.2"], ["requests==2.32.3"]),
        ("pydantic", ["pydantic==1.10.27"], ["pydantic==2.14.4"]),
    ],
)
def test_a_pair_answers_as_in_separate_virtualenvs(
    real_project: RealProjects, python: Python, case: str, old: list[str], new: list[str]
) -> None:
    project = real_project(python, old=old, new=new)

    def probe(env: str, mode: str, *order: str) -> object:
        command = ["python", PROBE, mode, case, *order]
        return json.loads(check(project.envknit("run", "--env", env, "--", *command)))

    alone = [probe("old", "alone"), probe("new", "alone")]
    assert alone[0] != alone[1]
    assert probe("new", "together", "other", "old", "new", "old", "new") == alone * 2


def test_pylint_in_a_block_and_joblib_in_a_worker(real_project: RealProjects) -> None:
    project = real_project(
        older_python(), default=["pylint==3.3.1"], legacy=["pylint==2.17.7", "joblib==1.4.2"]
    )
    output = project.run("""
        import envknit, io, sys
        with envknit.use("pylint", "2.17.7"):
            from pylint.lint import Run
        sys.stdin = io.TextIOWrapper(io.BytesIO(b"absent()"))
        Run(["--from-stdin", "--errors-only", "--persistent=n", "sample.py"], exit=False)
        with envknit.worker("joblib", "1.4.2") as joblib:
            print(joblib.Parallel(2)([(joblib.effective_n_jobs, (1,), {})] * 2))
    """)
    assert "undefined-variable" in output and output.endswith("[1, 1]\n")


def test_two_numpys(real_project: RealProjects, python: Python) -> None:
    old, new = numpys(python)
    project = real_project(python, default=[f"numpy=={new}"], legacy=[f"numpy=={old}"])
    project.run(f"""
        import envknit, pickle
        from concurrent.futures import ThreadPoolExecutor

        def work(version):
            with envknit.use("numpy", version, native=True):
                import numpy as np
                matrix = pickle.loads(pickle.dumps(np.random.default_rng(0).random((9, 9))))
                assert np.allclose(np.linalg.inv(matrix) @ matrix, np.eye(9))
                assert np.__version__ == version and type(matrix) is np.ndarray
                return matrix, np.add, np.random.default_rng(), np.float64(1), np.array

        versions = ["{old}", "{new}"] * 2
        for version, things in zip(versions, ThreadPoolExecutor(4).map(work, versions)):
            assert {{envknit.version_of(thing) for thing in things}} == {{("numpy", version)}}
    """)


def test_packages_with_finders_and_registries_of_their_own(
    real_project: RealProjects, python: Python
) -> None:
    shared = ["setuptools==75.8.0", "importlib-metadata==8.5.0"]
    project = real_project(
        python, default=["six==1.17.0", *shared], legacy=["six==1.16.0", *shared]
    )
    project.run("""
        import envknit, importlib_metadata, pkg_resources, six
        for version in ("1.16.0", "1.17.0") * 2:
            with envknit.use("six", version):
                import six, six.moves.urllib.parse
                from six.moves import urllib, queue
                assert six.__version__ == version and six.moves.urllib is urllib
                assert type(urllib) is six.Module_six_moves_urllib and queue.Queue
                assert importlib_metadata.version("six") == version
                assert pkg_resources.get_distribution("six").version == version
        envknit.disable()
        import six.moves.urllib.request
        assert type(six.moves.urllib.request) is six.Module_six_moves_urllib_request
    """)


def test_native_objects_outlive_their_block(real_project: RealProjects) -> None:
    old, new = ["numpy==1.26.4", "pandas==1.5.3"], ["numpy==2.2.4", "pandas==2.2.3"]
    real_project(older_python(), default=new, legacy=old).run("""
        import envknit, multiprocessing, numpy, pandas
        mine = numpy.arange(4)
        with envknit.use("pandas", "1.5.3", native=True):
            import numpy as np, pandas as pd
            assert (repr(mine.std() > 1), repr(mine)) == ("np.True_", "array([0, 1, 2, 3])")
        theirs = np.arange(4)
        assert repr(theirs.mean()) == "1.5" and type(theirs.clip(0, 1).sum()) is np.int_
        assert type(pd.Timestamp("2020-01-02").to_period("M")) is pd.Period
        assert repr(mine.sum()) == "np.int64(6)"
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            assert type(pool.apply(np.negative, [theirs])) is np.ndarray
            assert pool.apply(pd.Series, [[pd.NA]])[0] is pd.NA
    """)


@pytest.mark.parametrize("joblibs", [("1.4.2", "1.4.2"), ("1.4.2", "1.2.0")])
def test_joblib(real_project: RealProjects, joblibs: tuple[str, str]) -> None:
    new, old = ([f"joblib=={each}"] for each in joblibs)
    project = real_project(
        older_python(), default=[*new, "packaging==24.2"], legacy=[*old, "packaging==21.3"]
    )
    project.run("""
        import envknit, os

        # Without fork, the last backend cannot find a function of a `-c` program.
        BACKENDS = ("loky", "threading", "multiprocessing")[: 2 + hasattr(os, "fork")]

        def work(given):
            import joblib, packaging.version
            return packaging.__version__, packaging.version.Version("1") == given, given

        for env, version in (("legacy", "21.3"), ("default", "24.2")) * 2:
            for backend in BACKENDS:
                with envknit.use(env=env):
                    from joblib import Parallel, delayed
                    from packaging.version import Version
                    results = Parallel(2, backend)(delayed(work)(Version("1")) for _ in range(20))
                assert results == [(version, True, Version("1"))] * 20, (env, backend, results)
    """)
