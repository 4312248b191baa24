"""Tries a library's modules, entry points, borrowed names and keywords, in the running environment.

The first argument is a file with the steps, and the second one to which each step adds two lines:
one as it begins, and one with its outcome. A step without an outcome has crashed or hung.
"""

from __future__ import annotations

import faulthandler
import gc
import json
import os
import sys
import time
import traceback
import warnings
from importlib import import_module
from types import ModuleType


def load_name(dotted: str) -> tuple[object, list[str]]:
    """Follows a name for as long as it leads through modules. The parts that are left come back."""
    first, *rest = dotted.split(".")
    found: object = import_module(first)
    while rest and isinstance(found, ModuleType):
        module, part = found.__name__, rest.pop(0)
        try:
            found = getattr(found, part)
        except AttributeError:
            try:
                found = import_module(f"{module}.{part}")
            except ModuleNotFoundError as error:
                if not (error.name or "").endswith(f".{part}"):
                    raise
                raise ImportError(f"there is no {error.name}") from None
    return found, rest


def check_keyword(target: str, must_be_named: bool) -> None:
    """Fails where a call such as `httpx.Client(proxies=)` is sure to be refused.

    With `must_be_named` it also fails where only `**kwargs` takes the keyword, or nothing tells.
    """
    import inspect

    dotted, keyword = target[: -len("=)")].split("(")
    try:
        found, rest = load_name(dotted)
        for part in rest:
            found = getattr(found, part)
        # A wrapper may take an old keyword, and hand it on under its new name.
        signature = inspect.signature(found, follow_wrapped=must_be_named)  # type: ignore[arg-type]
    except Exception:
        if must_be_named:
            raise
        return
    is_open = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    if keyword not in signature.parameters and (must_be_named or not is_open):
        raise TypeError(f"{dotted}() got an unexpected keyword argument {keyword!r}")


def load(kind: str, target: str) -> None:
    if kind in ("keyword", "parameter"):
        return check_keyword(target, must_be_named=kind == "parameter")
    if kind == "name":
        load_name(target)
        return
    module, _, attributes = target.partition(":")
    found = import_module(module)
    for attribute in filter(None, attributes.split(".")):
        found = getattr(found, attribute)


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        order = json.load(file)
    report = open(sys.argv[2], "a", buffering=1, encoding="utf-8")  # noqa: SIM115
    del sys.argv[1:]
    # A process that the library starts would keep the pipes open, and envknit waiting.
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nothing, stream)
    warnings.simplefilter("ignore")
    # Imports make little garbage, so the collector seldom has to look.
    gc.set_threshold(100_000)
    process, deadline = os.getpid(), time.monotonic() + order["seconds"]
    failed: list[str] = []
    lacks_name = False
    for number, step in enumerate(order["steps"]):
        if time.monotonic() > deadline or (lacks_name and step == order.get("checkpoint")):
            break
        # Python would run a broken package again for each module in it.
        if step["kind"] == "module" and step["target"].startswith(tuple(failed)):
            continue
        print(json.dumps({"number": number}), file=report)
        faulthandler.dump_traceback_later(order["stepSeconds"], exit=True, file=nothing)
        outcome: dict[str, object] = {"number": number, "ended": True}
        try:
            load(step["kind"], step["target"])
        except BaseException as error:
            summary = f"{type(error).__name__}: {error}".strip().splitlines()[0]
            outcome.update(error=summary, trace=traceback.format_exc())
            lacks_name |= type(error) is ImportError
            if step["kind"] == "module":
                failed.append(step["target"] + ".")
        if os.getpid() != process:
            break
        print(json.dumps(outcome), file=report)
    # The library's threads and exit handlers are not waited for.
    os._exit(0)


if __name__ == "__main__":
    main()
