"""Work grows linearly with the lock. It is counted in calls and bytes, which load cannot skew."""

import os
import sys
from pathlib import Path

from support.pythons import Python
from support.synthetic import World

SCENARIO = """
    import envknit, sys, tracemalloc
    envknit.use, envknit.configure_from_lock
    events = 0
    def count(*_):
        global events
        events += 1
    tracemalloc.start()
    sys.setprofile(count)
    envknit.configure_from_lock("envknit.lock.yaml")
    with envknit.use("p0", "1", env="legacy"):
        import p0, base
    sys.setprofile(None)
    assert base.__version__ == "1"
    print(events, tracemalloc.get_traced_memory()[1])
"""


def cost(root: Path, size: int) -> list[int]:
    world = World(root, Python(os.path.realpath(sys._base_executable), sys.version.split()[0]))
    # One long chain, full of diamonds, whose second half is also one great cycle.
    needs = [[f"p{n + step}" for step in (1, 2, 3) if n + step < size] for n in range(size)]
    needs[-1] += ["base", f"p{size // 2}"]
    builds = [world.build(f"p{n}", "1", requires=needs[n]) for n in range(size)]
    world.lock(
        default=[*builds, world.build("base", "2")], legacy=[*builds, world.build("base", "1")]
    )
    return [int(figure) for figure in world.run(SCENARIO).split()]


def test_ten_times_the_packages_is_ten_times_the_work(tmp_path: Path) -> None:
    small, large = (cost(tmp_path / str(size), size) for size in (150, 1500))
    assert large[0] < 11 * small[0]
    assert large[1] < 13 * small[1]
