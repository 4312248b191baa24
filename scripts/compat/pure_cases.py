"""Pairs whose named package is pure Python. Some depend on extensions."""

# These packages are installed only in each case's own project, in two versions.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator"

from __future__ import annotations

import contextlib
import http.server
import io
import json
import pickle
import threading
from collections.abc import Iterator

from case import pair


@contextlib.contextmanager
def echo_server() -> Iterator[str]:
    """A loopback server that answers with the client's User-Agent."""

    class Echo(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            body = json.dumps({"agent": self.headers["User-Agent"], "é": self.path}).encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: object) -> None:
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Echo) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a?b=c"
        server.shutdown()


@pair("requests==2.28.2", "requests==2.32.3")
def requests() -> object:
    import requests
    from requests.packages import urllib3

    with echo_server() as url, requests.Session() as session:
        session.trust_env = False
        response = session.get(url)
    copy = pickle.loads(pickle.dumps(response))
    return copy.json(), urllib3.__version__, isinstance(response.raw, urllib3.HTTPResponse)


@pair("urllib3==1.26.20", "urllib3==2.2.3")
def urllib3() -> object:
    import urllib3

    with echo_server() as url, urllib3.PoolManager() as pool:
        return json.loads(pool.request("GET", url).data)


@pair("httpx==0.23.3", "httpx==0.28.1")
def httpx() -> object:
    import asyncio

    import httpcore
    import httpx

    async def get(url: str) -> object:
        async with httpx.AsyncClient(trust_env=False) as client:
            return (await client.get(url)).json()

    with echo_server() as url:
        return asyncio.run(get(url)), httpcore.__version__


@pair("marshmallow==3.26.1", "marshmallow==4.0.0")
def marshmallow() -> object:
    from importlib.metadata import version

    from marshmallow import Schema, fields

    schema = Schema.from_dict({"age": fields.Int(required=True), "day": fields.Date()})()
    loaded = schema.load({"age": "3", "day": "2020-01-02"})
    return version("marshmallow"), loaded, schema.validate({}), hasattr(schema, "context")


@pair("rich==12.6.0 pygments==2.13.0", "rich==14.0.0")
def rich() -> object:
    from rich.console import Console
    from rich.markdown import Markdown

    console = Console(file=io.StringIO(), width=40, force_terminal=True, color_system="256")
    console.print(Markdown("# Title\n\n|a|b|\n|-|-|\n|1|2|\n\n```python\nmatch x: pass\n```"))
    return console.file.getvalue()


@pair("click==7.1.2", "click==8.1.8")
def click() -> object:
    import click
    from click.testing import CliRunner

    @click.command()
    @click.option("--count", type=click.IntRange(1, 3), default=1)
    def greet(count: int) -> None:
        click.echo("hi " * count)

    lines = (["--count", "2"], ["--count", "9"], ["--help"])
    return [CliRunner().invoke(greet, line).output for line in lines]


@pair("anthropic==0.3.11 pydantic<2 httpx<0.28", "anthropic==0.49.0 pydantic>=2")
def anthropic() -> object:
    import anthropic
    import httpx
    import pydantic

    def answer(request: httpx.Request) -> httpx.Response:
        body = {"completion": request.headers["User-Agent"], "model": "m", "stop_reason": "end"}
        return httpx.Response(200, json=body)

    client = anthropic.Anthropic(api_key="none", base_url="http://127.0.0.1")
    client._client = httpx.Client(transport=httpx.MockTransport(answer), base_url=client.base_url)
    result = client.completions.create(model="m", prompt="p", max_tokens_to_sample=1)
    return result.completion, isinstance(result, pydantic.BaseModel), pydantic.VERSION


@pair("fastapi==0.95.2 httpx<0.28", "fastapi==0.115.12 httpx pydantic>=2")
def fastapi() -> object:
    import fastapi
    import pydantic
    from fastapi.testclient import TestClient

    def create(item: object) -> object:
        return item

    create.__annotations__ = {"item": pydantic.create_model("Item", size=(int, ...))}
    app = fastapi.FastAPI()
    app.post("/")(create)
    client = TestClient(app)
    return [client.post("/", json={"size": size}).json() for size in ("3", "x")], app.openapi()


@pair("boto3==1.17.112", "boto3==1.35.99")
def boto3() -> object:
    import boto3
    import botocore.stub

    session = boto3.Session("none", "none", region_name="us-east-1")
    s3 = session.client("s3", endpoint_url="http://127.0.0.1")
    with botocore.stub.Stubber(s3) as stub:
        stub.add_response("list_buckets", {"Buckets": [{"Name": "a"}]})
        buckets = s3.list_buckets()
    table = type(session.resource("dynamodb").Table("t")).__name__
    return buckets, table, botocore.__version__, len(session.get_available_services())


@pair("flask==1.1.4 markupsafe<2.1", "flask==3.1.0")
def flask() -> object:
    import flask

    app = flask.Flask("app")
    app.secret_key = "none"
    app.route("/<name>")(lambda name: flask.render_template_string("<{{ n }}>", n=name))
    client = app.test_client()
    return client.get("/a&b").data, client.get("/").data, client.post("/a").data


@pair("jinja2==2.11.3 markupsafe<2.1", "jinja2==3.1.6")
def jinja2() -> object:
    import jinja2

    environment = jinja2.Environment(autoescape=True, extensions=["jinja2.ext.do"])
    template = environment.from_string("{% for x in xs %}{{ x | urlize }}{% endfor %}")
    return template.render(xs=["<b>", "www.example.org"]), sorted(environment.filters)


@pair("django==3.2.25", "django==5.1.7")
def django() -> object:
    import django
    from django import forms
    from django.conf import settings
    from django.core.management import call_command

    if not settings.configured:
        database = {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}
        apps = ["django.contrib.auth", "django.contrib.contenttypes"]
        settings.configure(DATABASES={"default": database}, INSTALLED_APPS=apps)
        django.setup()
    call_command("migrate", verbosity=0)
    from django.contrib.auth.models import User

    form = type("Form", (forms.Form,), {"age": forms.IntegerField()})({"age": "x"})
    return User.objects.get_or_create(username="a")[0].pk, str(form), django.get_version()


@pair("attrs==19.3.0", "attrs==25.3.0")
def attrs() -> object:
    import attr

    point = attr.make_class("Point", {"x": attr.ib(converter=int)}, slots=True, frozen=True)
    return attr.asdict(attr.evolve(point("1"), x="2")), repr(attr.fields(point).x)[:200]


@pair("jsonschema==3.2.0 setuptools<80", "jsonschema==4.23.0")
def jsonschema() -> object:
    import jsonschema

    validator = jsonschema.Draft7Validator({"items": {"type": "integer"}, "maxItems": 0})
    return sorted(error.message for error in validator.iter_errors([1, "a"]))


@pair("packaging==21.3", "packaging==24.2")
def packaging() -> object:
    from packaging.requirements import Requirement
    from packaging.version import parse

    try:
        legacy = repr(parse("not a version"))
    except ValueError as error:
        legacy = str(error)
    return str(Requirement("a[x]>=1; os_name=='posix'")), legacy


@pair("python-dateutil==2.7.5 six==1.16.0", "python-dateutil==2.9.0.post0 six==1.17.0")
def dateutil() -> object:
    import dateutil
    import six
    from dateutil import parser, rrule, zoneinfo
    from six.moves.urllib.parse import quote

    days = rrule.rrule(rrule.WEEKLY, count=2, dtstart=parser.parse("2020-01-02"))
    data = zoneinfo.get_zonefile_instance().metadata["tzversion"]
    own = __import__("six.moves", fromlist=["range"]) is six.moves
    return list(days), data, dateutil.__version__, six.__version__, quote("é"), own


@pair("pyjwt==1.7.1", "pyjwt==2.10.1")
def pyjwt() -> object:
    import jwt

    token = jwt.encode({"a": 1}, "k" * 32, algorithm="HS256")
    return token, jwt.decode(token, "k" * 32, algorithms=["HS256"])


@pair("networkx==2.8.8", "networkx==3.4.2")
def networkx() -> object:
    import networkx

    graph = pickle.loads(pickle.dumps(networkx.karate_club_graph()))
    return networkx.shortest_path(graph, 0, 26), networkx.diameter(graph), networkx.__version__


@pair("markdown==3.0.1 setuptools<80", "markdown==3.7")
def markdown() -> object:
    import markdown

    text = "[TOC]\n\n# a\n\nb[^1]\n\n[^1]: c\n\n~~~py\nx\n~~~"
    extensions = [f"markdown.extensions.{name}" for name in ("extra", "toc")]
    return markdown.markdown(text, extensions=extensions)


@pair("googleapis-common-protos==1.56.4 protobuf<4", "googleapis-common-protos==1.69.2")
def google_namespace() -> object:
    import google.protobuf
    from google.rpc import status_pb2

    status = status_pb2.Status(code=5, message="gone")
    return status.SerializeToString(), google.protobuf.__version__
