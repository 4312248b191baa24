"""Reported conflicts that were taken as they came, before envknit was tried on them.

docs/compatibility.md gives the rule. A pair stays here whether or not it is cured.
"""

# These packages are installed only in each case's own project.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator, misc"

from __future__ import annotations

import asyncio
import base64
import json
import logging
import os
import socket
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from conflict import REFUSED, Cure, conflict, right, run_command, wrong
from loopback import echo_server, json_server


@conflict(
    "pydantic==2.0a4",
    "pydantic-core==0.27.0",
    "pydantic-core",
    "pydantic/pydantic-extra-types#44",
    module="pydantic_core",
    offers_release=False,
    tries=[wrong(Cure.ISOLATED), REFUSED],
)
def pydantic() -> object:
    import pydantic
    from pydantic_core import PydanticCustomError, core_schema

    # The reporter's package defines types like this one, out of the core's own parts.
    class Even(int):
        @classmethod
        def __get_pydantic_core_schema__(cls, *_: object) -> object:
            def check(number: int) -> int:
                if number % 2:
                    raise PydanticCustomError("odd", "the number is odd")
                return number

            return core_schema.no_info_after_validator_function(check, core_schema.int_schema())

    model = pydantic.create_model("Pair", size=(Even, ...))
    try:
        model(size=3)
    except pydantic.ValidationError as error:
        return model(size="4").model_dump(), [
            (each["type"], each["msg"]) for each in error.errors()
        ]
    raise AssertionError("an odd number was accepted")


@conflict(
    "httpx==0.22.0",
    "hypercorn==0.13.2 h11==0.13.0",
    "h11",
    "encode/httpx#2244",
    tries=[right(Cure.RELAXED)],
)
def httpx() -> object:
    import h11
    import httpx

    with echo_server() as url:
        response = httpx.get(url)
    # The program's server reads requests with h11, as hypercorn does.
    server = h11.Connection(h11.SERVER)
    server.receive_data(b"GET %s HTTP/1.1\r\nHost: a\r\n\r\n" % response.url.raw_path)
    return response.json(), server.next_event().target


@conflict(
    "pip-tools==5.1.2",
    "click==6.7",
    "click",
    "ckan/ckan#5539",
    exclude_newer="2020-07-01",
    tries=[right(Cure.ISOLATED)],
)
def pip_tools() -> object:
    import click

    @click.command()
    @click.argument("folder")
    def compile_requirements(folder: str) -> str:
        flags = ["--no-header", "--no-annotate", "--no-index", "--no-emit-find-links", "--quiet"]
        flags += ["--cache-dir", folder, "--find-links", folder]
        # pip-compile's own --no-index only keeps the index out of the output.
        run_command("pip-compile", *flags, f"{folder}/app.in", PIP_NO_INDEX="1")
        return Path(folder, "app.txt").read_text()

    with tempfile.TemporaryDirectory() as folder:
        with zipfile.ZipFile(f"{folder}/tiny-1.0-py3-none-any.whl", "w") as wheel:
            about = "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n"
            wheel.writestr("tiny-1.0.dist-info/METADATA", about)
            wheel.writestr("tiny-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
        Path(folder, "app.in").write_text("tiny\n")
        with compile_requirements.make_context("app", [folder]) as context:
            return compile_requirements.invoke(context)


@conflict(
    "festo-cpx-io==0.10.0",
    "rich>14.0.0",
    "rich",
    "Festo-se/festo-cpx-io#84",
    tries=[right(Cure.RELAXED)],
)
def festo() -> object:
    import rich
    from cpx_io.utils.logging import Logging

    # The library logs to rich's global console, on which the program prints too.
    rich.reconfigure(width=60, color_system=None)
    Logging(logging.INFO)
    with rich.get_console().capture() as captured:
        rich.print("[bold]valves[/bold]")
        Logging.logger.info("opened")
    return [word for word in captured.get().split() if word.isalpha()]


@conflict(
    "e2b==1.5.4",
    "protobuf>=6.31.1,<6.32",
    "protobuf",
    "e2b-dev/code-interpreter#134",
    module="google.protobuf",
    tries=[right(Cure.RELAXED)],
)
def e2b() -> object:
    import httpcore
    import httpx
    from e2b.connection_config import ConnectionConfig
    from e2b.sandbox_sync.filesystem.filesystem import Filesystem
    from google.protobuf import json_format, struct_pb2

    listing = {"entries": [{"name": "a.py", "type": "FILE_TYPE_FILE", "path": "/code/a.py"}]}
    with json_server(lambda _: listing) as url:
        config = ConnectionConfig(api_key="none")
        files = Filesystem(url, None, config, httpcore.ConnectionPool(), httpx.Client())
        entries = files.list("/code")
    message = struct_pb2.Struct()
    message.update({entry.path: entry.type.value for entry in entries})
    return json_format.MessageToDict(struct_pb2.Struct.FromString(message.SerializeToString()))


@conflict(
    "requests==2.21.0",
    "urllib3==1.25.2",
    "urllib3",
    "bouxin/company-crawler#9",
    tries=[right(Cure.RELAXED)],
)
def requests() -> object:
    import requests
    import urllib3

    session = requests.Session()
    session.mount("http://", requests.adapters.HTTPAdapter(max_retries=urllib3.Retry(total=2)))
    with echo_server() as url:
        return session.get(url, timeout=urllib3.Timeout(connect=30, read=30)).json()


@conflict(
    "jupyterlab-sql-explorer==0.1.2",
    "ipython-sql==0.5.0",
    "sqlalchemy",
    "groupnotes/jupyterlab-sql-explorer#1",
    tries=[wrong(Cure.RELAXED), right(Cure.ISOLATED)],
)
def sql_explorer() -> object:
    import sqlalchemy
    from jupyterlab_sql_explorer import db, engine

    # The library takes a path with a drive for a relative one, and leaves the database open.
    with tempfile.TemporaryDirectory(dir=Path.cwd(), ignore_cleanup_errors=True) as path:
        folder = os.path.splitdrive(Path(path).as_posix())[1]
        with sqlalchemy.create_engine(f"sqlite:///{folder}/shop.db").begin() as connection:
            connection.execute(sqlalchemy.text("create table stock as select 'nail' item, 3 n"))
        source = {"db_type": engine.DB_SQLITE, "db_name": f"{folder}/shop.db"}
        os.environ["DB_SHOP"] = base64.b64encode(json.dumps(source).encode()).decode()
        return db.query_exec("SHOP", "select item, n from stock")


@conflict(
    "djangorestframework-simplejwt==5.5.0",
    "workos==5.24.0",
    "pyjwt",
    "workos/workos-python#459",
    module="jwt",
    tries=[right(Cure.RELAXED)],
)
def simplejwt() -> object:
    import django
    import jwt
    from django.conf import settings

    key = "a dummy key that is long enough for HS256"
    settings.configure(
        SECRET_KEY=key, INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"]
    )
    django.setup()
    from django.contrib.auth.models import User
    from rest_framework_simplejwt.tokens import AccessToken

    token = str(AccessToken.for_user(User(id=7)))
    claims = jwt.decode(token, key, algorithms=["HS256"])
    signed = jwt.encode(claims | {"user_id": 8}, key)
    return AccessToken(token)["user_id"], claims["token_type"], AccessToken(signed)["user_id"]


@conflict(
    "dynamicprompts==0.30.2",
    "jinja2==3.0.3",
    "jinja2",
    "adieyal/dynamicprompts#121",
    offers_release=False,
    tries=[right(Cure.RELAXED)],
)
def dynamicprompts() -> object:
    import jinja2
    from dynamicprompts.generators import JinjaGenerator

    template = "{% for c in colors %}{% prompt %}a {{ c }} rose{% endprompt %}{% endfor %}"
    prompts = JinjaGenerator(context={"colors": ["red", "white"]}).generate(template)
    return jinja2.Template("{{ prompts | join('; ') }}").render(prompts=prompts)


@conflict(
    "polygon-api-client==1.14.2",
    "websockets>=13",
    "websockets",
    "massive-com/client-python#798",
    tries=[right(Cure.RELAXED)],
)
def polygon() -> object:
    import websockets
    from polygon import WebSocketClient

    trades: list[Any] = []

    async def feed(connection: Any) -> None:
        for status in ("connected", "auth_success"):
            await connection.send(json.dumps([{"ev": "status", "status": status}]))
            request = json.loads(await connection.recv())
        symbol = request["params"].removeprefix("T.")
        await connection.send(json.dumps([{"ev": "T", "sym": symbol, "p": 1.5}]))

    async def keep(messages: list[Any]) -> None:
        trades.extend(messages)

    async def listen() -> None:
        listener = socket.create_server(("127.0.0.1", 0))
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        async with websockets.serve(feed, sock=listener):
            client = WebSocketClient("none", feed=address, secure=False, subscriptions=["T.AB"])
            await asyncio.wait_for(client.connect(keep), 60)

    asyncio.run(listen())
    (trade,) = trades
    return trade.symbol, trade.price
