"""Pairs whose named package is pure Python. Some depend on extensions."""

# These packages are installed only in each case's own project, in two versions.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator"

from __future__ import annotations

import io
import json
import pickle

from case import Work, pair
from loopback import echo_server


@pair("requests==2.28.2", "requests==2.32.3")
def requests() -> Work:
    import requests
    from requests.packages import urllib3

    with echo_server() as url, requests.Session() as session:
        session.trust_env = False
        copy = pickle.loads(pickle.dumps(session.get(url)))
        yield
        response = session.get(url)
    return copy.json(), urllib3.__version__, isinstance(response.raw, urllib3.HTTPResponse)


@pair("urllib3==1.26.20", "urllib3==2.2.3")
def urllib3() -> Work:
    import urllib3

    yield
    with echo_server() as url, urllib3.PoolManager() as pool:
        return json.loads(pool.request("GET", url).data)


@pair("httpx==0.23.3", "httpx==0.28.1")
def httpx() -> Work:
    import asyncio

    import httpcore
    import httpx

    yield

    async def get(url: str) -> object:
        async with httpx.AsyncClient(trust_env=False) as client:
            return (await client.get(url)).json()

    with echo_server() as url:
        return asyncio.run(get(url)), httpcore.__version__


@pair("marshmallow==3.26.1", "marshmallow==4.0.0")
def marshmallow() -> Work:
    from importlib.metadata import version

    from marshmallow import Schema, fields

    installed = version("marshmallow")
    yield
    schema = Schema.from_dict({"age": fields.Int(required=True), "day": fields.Date()})()
    loaded = schema.load({"age": "3", "day": "2020-01-02"})
    return installed, loaded, schema.validate({}), hasattr(schema, "context")


@pair("rich==12.6.0 pygments==2.13.0", "rich==14.0.0")
def rich() -> Work:
    from rich.console import Console
    from rich.markdown import Markdown

    yield
    console = Console(file=io.StringIO(), width=40, force_terminal=True, color_system="256")
    console.print(Markdown("# Title\n\n|a|b|\n|-|-|\n|1|2|\n\n```python\nmatch x: pass\n```"))
    return console.file.getvalue()


@pair("click==7.1.2", "click==8.1.8")
def click() -> Work:
    import click
    from click.testing import CliRunner

    yield

    @click.command()
    @click.option("--count", type=click.IntRange(1, 3), default=1)
    def greet(count: int) -> None:
        click.echo("hi " * count)

    lines = (["--count", "2"], ["--count", "9"], ["--help"])
    return [CliRunner().invoke(greet, line).output for line in lines]


@pair("anthropic==0.3.11 pydantic<2 httpx<0.28", "anthropic==0.49.0 pydantic>=2")
def anthropic() -> Work:
    import anthropic
    import httpx
    import pydantic

    yield

    def answer(request: httpx.Request) -> httpx.Response:
        body = {"completion": request.headers["User-Agent"], "model": "m", "stop_reason": "end"}
        return httpx.Response(200, json=body)

    client = anthropic.Anthropic(api_key="none", base_url="http://127.0.0.1")
    client._client = httpx.Client(transport=httpx.MockTransport(answer), base_url=client.base_url)
    result = client.completions.create(model="m", prompt="p", max_tokens_to_sample=1)
    return result.completion, isinstance(result, pydantic.BaseModel), pydantic.VERSION


@pair("fastapi==0.95.2 httpx<0.28", "fastapi==0.115.12 httpx pydantic>=2")
def fastapi() -> Work:
    import fastapi
    import pydantic
    from fastapi.testclient import TestClient

    yield

    def create(item: object) -> object:
        return item

    create.__annotations__ = {"item": pydantic.create_model("Item", size=(int, ...))}
    app = fastapi.FastAPI()
    app.post("/")(create)
    client = TestClient(app)
    return [client.post("/", json={"size": size}).json() for size in ("3", "x")], app.openapi()


@pair("boto3==1.17.112", "boto3==1.35.99")
def boto3() -> Work:
    import boto3
    import botocore.stub

    yield
    session = boto3.Session("none", "none", region_name="us-east-1")
    s3 = session.client("s3", endpoint_url="http://127.0.0.1")
    with botocore.stub.Stubber(s3) as stub:
        stub.add_response("list_buckets", {"Buckets": [{"Name": "a"}]})
        buckets = s3.list_buckets()
    table = type(session.resource("dynamodb").Table("t")).__name__
    return buckets, table, botocore.__version__, len(session.get_available_services())


@pair("flask==1.1.4 markupsafe<2.1", "flask==3.1.0")
def flask() -> Work:
    import flask

    yield
    app = flask.Flask("app")
    app.secret_key = "none"
    app.route("/<name>")(lambda name: flask.render_template_string("<{{ n }}>", n=name))
    client = app.test_client()
    return client.get("/a&b").data, client.get("/").data, client.post("/a").data


@pair("jinja2==2.11.3 markupsafe<2.1", "jinja2==3.1.6")
def jinja2() -> Work:
    import jinja2

    yield
    environment = jinja2.Environment(autoescape=True, extensions=["jinja2.ext.do"])
    template = environment.from_string("{% for x in xs %}{{ x | urlize }}{% endfor %}")
    return template.render(xs=["<b>", "www.example.org"]), sorted(environment.filters)


@pair("django==3.2.25", "django==5.1.7")
def django() -> Work:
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

    yield
    form = type("Form", (forms.Form,), {"age": forms.IntegerField()})({"age": "x"})
    return User.objects.get_or_create(username="a")[0].pk, str(form), django.get_version()


@pair("attrs==19.3.0", "attrs==25.3.0")
def attrs() -> Work:
    import attr

    yield
    point = attr.make_class("Point", {"x": attr.ib(converter=int)}, slots=True, frozen=True)
    return attr.asdict(attr.evolve(point("1"), x="2")), repr(attr.fields(point).x)[:200]


@pair("jsonschema==3.2.0 setuptools<80", "jsonschema==4.23.0")
def jsonschema() -> Work:
    import jsonschema

    yield
    validator = jsonschema.Draft7Validator({"items": {"type": "integer"}, "maxItems": 0})
    return sorted(error.message for error in validator.iter_errors([1, "a"]))


@pair("packaging==21.3", "packaging==24.2")
def packaging() -> Work:
    from packaging.requirements import Requirement
    from packaging.version import parse

    yield
    try:
        legacy = repr(parse("not a version"))
    except ValueError as error:
        legacy = str(error)
    return str(Requirement("a[x]>=1; os_name=='posix'")), legacy


@pair("python-dateutil==2.7.5 six==1.16.0", "python-dateutil==2.9.0.post0 six==1.17.0")
def dateutil() -> Work:
    import dateutil
    import six
    from dateutil import parser, rrule, zoneinfo
    from six.moves.urllib.parse import quote

    own = __import__("six.moves", fromlist=["range"]) is six.moves
    yield
    days = rrule.rrule(rrule.WEEKLY, count=2, dtstart=parser.parse("2020-01-02"))
    data = zoneinfo.get_zonefile_instance().metadata["tzversion"]
    return list(days), data, dateutil.__version__, six.__version__, quote("é"), own


@pair("pyjwt==1.7.1", "pyjwt==2.10.1")
def pyjwt() -> Work:
    import jwt

    yield
    token = jwt.encode({"a": 1}, "k" * 32, algorithm="HS256")
    return token, jwt.decode(token, "k" * 32, algorithms=["HS256"])


@pair("networkx==2.8.8", "networkx==3.4.2")
def networkx() -> Work:
    import networkx

    graph = pickle.loads(pickle.dumps(networkx.karate_club_graph()))
    yield
    return networkx.shortest_path(graph, 0, 26), networkx.diameter(graph), networkx.__version__


@pair("markdown==3.0.1 setuptools<80", "markdown==3.7")
def markdown() -> Work:
    import markdown

    yield
    text = "[TOC]\n\n# a\n\nb[^1]\n\n[^1]: c\n\n~~~py\nx\n~~~"
    extensions = [f"markdown.extensions.{name}" for name in ("extra", "toc")]
    return markdown.markdown(text, extensions=extensions)


@pair("googleapis-common-protos==1.56.4 protobuf<4", "googleapis-common-protos==1.69.2")
def google_namespace() -> Work:
    from google import protobuf
    from google.rpc import status_pb2

    yield
    status = status_pb2.Status(code=5, message="gone")
    return status.SerializeToString(), protobuf.__version__


@pair("beautifulsoup4==4.10.0 soupsieve==2.6", "beautifulsoup4==4.13.4 soupsieve==2.6")
def beautifulsoup() -> Work:
    import bs4

    page = bs4.BeautifulSoup("<ul><li>a<li class=x>b</ul>", "html.parser")
    yield
    return [each.text for each in page.select("ul li.x")], bs4.__version__


@pair("pygments==2.7.4", "pygments==2.19.1")
def pygments() -> Work:
    import pygments
    from pygments import formatters, lexers

    yield
    lexer, formatter = lexers.get_lexer_by_name("python"), formatters.get_formatter_by_name("html")
    return pygments.highlight("match x:\n    case 1: pass", lexer, formatter)


@pair("pyparsing==2.4.7", "pyparsing==3.2.1")
def pyparsing() -> Work:
    import pyparsing

    grammar = pyparsing.delimitedList(pyparsing.Word(pyparsing.nums))
    yield
    return repr(grammar.parseString("1, 22")), str(grammar)


@pair("pytz==2019.3", "pytz==2025.1")
def pytz() -> Work:
    import datetime

    import pytz

    yield
    # Mexico ended summer time in 2022.
    return str(pytz.timezone("America/Mexico_City").localize(datetime.datetime(2024, 7, 1)))


@pair("werkzeug==1.0.1", "werkzeug==3.1.3")
def werkzeug() -> Work:
    from werkzeug import routing, wrappers

    routes = routing.Map([routing.Rule("/<int:n>", endpoint="e")]).bind("host")
    yield
    response = wrappers.Response("a")
    response.set_cookie("k", "a b")
    return routes.match("/3"), routes.build("e", {"n": 1, "q": "a/b c"}), sorted(response.headers)


@pair("tqdm==4.45.0", "tqdm==4.67.1")
def tqdm() -> Work:
    import tqdm

    bar = tqdm.tqdm(range(3), file=io.StringIO())
    yield
    return list(bar), tqdm.tqdm.format_meter(1, 3, 1.0), tqdm.__version__


@pair("openpyxl==3.0.10", "openpyxl==3.1.5")
def openpyxl() -> Work:
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    yield
    book.active.append([1, "=A1*2"])
    book.save(file)
    return list(openpyxl.load_workbook(file).active.values), openpyxl.__version__


@pair("sympy==1.8", "sympy==1.13.3")
def sympy() -> Work:
    import sympy

    x = sympy.Symbol("x")
    yield
    integral = sympy.integrate(sympy.sympify("x * exp(x)"), x)
    return str(integral), round(sympy.lambdify(x, integral, "math")(2), 6), sympy.__version__


@pair("docutils==0.16", "docutils==0.21.2")
def docutils() -> Work:
    from docutils import core

    yield
    parts = core.publish_parts("a\n=\n\nb\n-\n\nc [#]_\n\n.. [#] d", writer_name="html5")
    return parts["html_body"]


@pair("joblib==1.2.0", "joblib==1.4.2")
def joblib() -> Work:
    import joblib

    parallel = joblib.Parallel(2)
    yield
    return parallel(joblib.delayed(joblib.hash)(n) for n in range(6)), joblib.__version__
