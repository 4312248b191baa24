"""Talks to indexes through pip's session, so that logins, proxies and certificates are pip's."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any
from urllib.parse import quote

LONGEST_PAUSE_SECONDS = 10


class Fault(Exception):
    """An index gave no usable answer. The arguments are a kind, the index, and what it said."""


def import_pip(folder: str) -> None:
    """Imports pip from its folder, without exposing the packages beside it."""
    spec = PathFinder.find_spec("pip", [os.path.dirname(folder)])
    if spec is None or spec.loader is None:
        sys.exit(f"there is no pip at {folder}")
    sys.modules["pip"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pip"])


def skip_logins(store: Callable[..., Any]) -> Callable[..., Any]:
    """Keeps an answer to a login out of the cache, since its headers or links may repeat it."""

    def store_if_anonymous(request: Any, response: Any, *args: Any, **options: Any) -> Any:
        if "Authorization" in request.headers or "Cookie" in request.headers:
            return response
        return store(request, response, *args, **options)

    return store_if_anonymous


def may_pass(status: int) -> bool:
    return status in (408, 429) or (status >= 500 and status != 501)


def fault_from(error: Exception, index: str) -> Fault:
    # pip's own network errors share no base class with those of its libraries.
    words = f"{error} {error.__cause__ or ''}"
    is_untrusted = "CERTIFICATE_VERIFY_FAILED" in words or "ssl-verification" in words
    # Recent pips keep the explanation apart, as `context`.
    detail = getattr(error, "context", None) or error
    return Fault("certificate" if is_untrusted else "silent", index, str(detail))


class Session:
    def __init__(self, index_urls: list[str]) -> None:
        command = import_module("pip._internal.commands").create_command("download")
        options, _ = command.parse_args([])
        self.default_index: str = options.index_url
        self.retries = max(int(options.retries), 0)
        self.was_challenged = False
        self.pip = command._build_session(options)
        self.pip.auth.index_urls = [*index_urls, self.default_index]
        # pip asks the keyring only where it may also prompt, and nobody is there to answer.
        self.pip.auth.prompting = True
        self.pip.auth._prompt_for_password = lambda netloc: (None, None, False)
        # requests would respell the escapes of a signed link, and so void the signature.
        for name in ("models", "sessions"):
            module: Any = import_module(f"pip._vendor.requests.{name}")
            module.requote_uri = partial(quote, safe="!#$%&'()*+,/:;=?@[]~")
        # An index could otherwise redirect to a file of this machine.
        del self.pip.adapters["file://"]
        for adapter in set(self.pip.adapters.values()):
            # `request` makes the retries, since pip gives up on more than uv does.
            adapter.max_retries = adapter.max_retries.new(
                total=0, status_forcelist=(), respect_retry_after_header=False
            )
            if hasattr(adapter, "controller"):
                cache = adapter.controller
                cache.cache_response = skip_logins(cache.cache_response)
                cache.update_cached_response = skip_logins(cache.update_cached_response)

    def send(self, method: str, url: str, headers: dict[str, str], stream: bool) -> Any:
        response = self.pip.request(method, url, headers=headers, stream=True)
        self.was_challenged |= any(step.status_code == 401 for step in response.history)
        # An older pip takes a body that was cut short for a whole one.
        response.raw.enforce_content_length = True
        if not stream:
            _ = response.content
        return response

    def request(
        self, index: str, method: str, url: str, headers: dict[str, str], stream: bool = False
    ) -> Any:
        """Tries again after a failure that may pass. The last answer may have any status."""
        tries = 0
        while True:
            pause = 0.25 * 2**tries
            tries += 1
            try:
                response = self.send(method, url, headers, stream)
            except Exception as error:
                fault = fault_from(error, index)
                if tries > self.retries or fault.args[0] == "certificate":
                    raise fault from error
            else:
                if tries > self.retries or not may_pass(response.status_code):
                    return response
                response.close()
                asked = response.headers.get("Retry-After", "")
                pause = max(pause, int(asked) if asked.isdecimal() else 0)
            time.sleep(min(pause, LONGEST_PAUSE_SECONDS))
