"""Meets each reported conflict as a user would, and says what `add --fix` made of it."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
import subprocess
import time
from dataclasses import dataclass

import chosen_conflicts
import sampled_conflicts
from conflict import CONFLICTS, REFUSED, Conflict, Cure, Try

from project import HERE, Mismatch, Project

COLUMNS = "library | beside | report | another release offered | cure kept | `--test` | seconds"
GROUPS = {"chosen": chosen_conflicts.__name__, "sampled": sampled_conflicts.__name__}
PROBE = "conflict_probe.py"


@dataclass(frozen=True)
class Alone:
    """What the library answers in a project of its own, and on which version."""

    answer: str
    version: str


def start_project(parent: Project, step: str, packages: list[str], day: str | None) -> Project:
    """An installed project in an empty folder, so that no earlier lock has a say."""
    shutil.rmtree(parent.folder / step, ignore_errors=True)
    project = Project(parent.folder / step, parent.options)
    project.configure(default={"packages": packages} | ({"exclude_newer": day} if day else {}))
    project.envknit("install")
    return project


def attempt_logged(project: Project, log: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    result = project.attempt(*arguments)
    command = shlex.join(["envknit", *arguments])
    transcript = f"$ {command}\n{result.stderr}{result.stdout}"
    (project.folder / f"{log}.log").write_text(transcript, "utf-8")
    return result


def add_plainly(project: Project, case: Conflict) -> bool:
    """Check that `add` fails and advises `--fix`. Give whether it offers another release too."""
    result = attempt_logged(project, "add", "add", case.library)
    commands = [
        shlex.split(line) for line in result.stderr.splitlines() if line.startswith("  envknit ")
    ]
    if not result.returncode or commands[-1:] != [["envknit", "add", "--fix", case.library]]:
        raise Mismatch(f"a plain add must fail and advise --fix, but said\n{result.stderr}")
    return len(commands) > 1


def read_cure(project: Project) -> Cure:
    lock = (project.folder / "envknit.lock.yaml").read_text()
    keys = set(re.findall(r"^    (relax|isolate|private_constraints):", lock, re.MULTILINE))
    if keys == {"relax"}:
        return Cure.RELAXED
    if keys == {"isolate"}:
        return Cure.ISOLATED
    if keys == {"isolate", "private_constraints"}:
        return Cure.HELD
    raise Mismatch(f"the table has no word for a lock with the keys {sorted(keys)}")


def is_work_right(project: Project, name: str, order: str, alone: Alone) -> bool:
    result = attempt_logged(project, order, "run", "--", "python", str(HERE / PROBE), name, order)
    if result.returncode:
        return False
    answer, version, file = json.loads(result.stdout.splitlines()[-1])
    if version == alone.version or "site-packages" not in file:
        raise Mismatch(f"the program got the library's version, {version} in {file}")
    return bool(answer == alone.answer)


def add_with_fix(project: Project, name: str, alone: Alone, *flags: str) -> tuple[Try, float]:
    """What came of `add --fix`, and the seconds that it took."""
    files = [project.folder / "envknit.yaml", project.folder / "envknit.lock.yaml"]
    before = [file.read_text() for file in files]
    started = time.perf_counter()
    result = attempt_logged(project, "fix", "add", "--fix", *flags, CONFLICTS[name].library)
    seconds = time.perf_counter() - started
    if not result.returncode:
        is_right = all(is_work_right(project, name, order, alone) for order in ("before", "after"))
        return Try(read_cure(project), is_right), seconds
    if "no cure works" not in result.stderr:
        raise Mismatch(f"--fix failed, though not for want of a cure\n{result.stderr}")
    if before != [file.read_text() for file in files]:
        raise Mismatch("--fix found no cure, and yet changed the project")
    return REFUSED, seconds


def describe_tries(tries: list[Try]) -> str:
    """The cells for the cure and for `--test`."""
    first, last = tries[0], tries[-1]
    if first.is_right:
        return f"{first.cure.value} | not needed"
    without = "refused" if first == REFUSED else f"wrongly {first.cure.value}"
    if last.is_right:
        return f"{last.cure.value} | needed: {without} without it"
    kept = last.cure.value if last == REFUSED else f"wrongly {last.cure.value}"
    return f"{kept} | no help: {without} without it"


def check_conflict(parent: Project, name: str) -> str:
    case = CONFLICTS[name]
    project = start_project(parent, "alone", [case.library], case.alone_as_of)
    alone = Alone(*project.script("default", PROBE, name, "after")[:2])
    project = start_project(parent, "without-test", case.host, case.exclude_newer)
    offers_release = add_plainly(project, case)
    timed = [add_with_fix(project, name, alone)]
    if not timed[0][0].is_right:
        project = start_project(parent, "with-test", case.host, case.exclude_newer)
        (project.folder / "answer.txt").write_text(alone.answer, "utf-8")
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        test = join(["python", str(HERE / PROBE), name, "before", "answer.txt"])
        timed.append(add_with_fix(project, name, alone, "--test", test))
    tries = [tried for tried, _ in timed]
    seen = f"{'yes' if offers_release else 'no'} | {describe_tries(tries)}"
    if (offers_release, tries) != (case.offers_release, case.tries):
        expected = f"{'yes' if case.offers_release else 'no'} | {describe_tries(case.tries)}"
        raise Mismatch(f"expected\n{expected}\nbut saw\n{seen}\nThe logs are in {parent.folder}")
    host = ", ".join(f"`{each}`" for each in case.host)
    report = f"[{case.report}](https://github.com/{case.report.replace('#', '/issues/')})"
    seconds = ", then ".join(f"{each:.1f}" for _, each in timed)
    return f"`{case.library}` | {host} | {report} | {seen} | {seconds}"


def summarize_conflicts(names: list[str]) -> str:
    """The share that is cured. Each of `names` has just done what its case expects."""

    def count_cured(cases: list[Conflict], position: int) -> str:
        return f"{sum(case.tries[position].is_right for case in cases)} of {len(cases)}"

    cases = [CONFLICTS[name] for name in names]
    lines = [f"`--fix` cures {count_cured(cases, 0)}, and {count_cured(cases, -1)} with `--test`."]
    for group, module in GROUPS.items():
        if some := [case for case in cases if case.work.__module__ == module]:
            shares = f"{count_cured(some, 0)}, and {count_cured(some, -1)}"
            lines.append(f"Among the {group} pairs that is {shares}.")
    return "\n".join(lines)
