"""Conflicts that people have reported, each solved by isolating one library.

`python conflicts.py NAME ORDER` prints one line of JSON: the library's answer, and the version and
file that the program gets of the contested package. Nothing here imports envknit.
"""

# These packages are installed only in each case's own project.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator"

from __future__ import annotations

import importlib
import importlib.metadata
import io
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from loopback import echo_server

Work = Callable[[], object]


@dataclass(frozen=True)
class Conflict:
    """`library` pins another version of `contested`, imported as `module`, than `host` needs."""

    library: str
    host: str
    contested: str
    module: str
    # A thread on GitHub, as `owner/repository#number`.
    report: str
    # What the library needs in order to work at all today, though it does not say so.
    constraints: list[str]
    work: Work


CONFLICTS: dict[str, Conflict] = {}


def conflict(
    library: str, host: str, contested: str, report: str, *, module: str = "", needs: str = ""
) -> Callable[[Work], Work]:
    def register(work: Work) -> Work:
        names = library, host, contested, module or contested, report
        CONFLICTS[work.__name__] = Conflict(*names, needs.split(), work)
        return work

    return register


def command(*words: str, **environ: str) -> str:
    return subprocess.check_output(words, env=os.environ | environ, text=True)


@conflict(
    "anthropic==0.3.6",
    "pydantic>=2",
    "pydantic",
    "anthropics/anthropic-sdk-python#115",
    needs="httpx<0.28",
)
def anthropic() -> object:
    import anthropic
    import httpx

    def answer(request: httpx.Request) -> httpx.Response:
        return httpx.Response(200, json={"completion": "hi", "model": "m", "stop_reason": "end"})

    # The program's own httpx objects go into the library, since that package is shared.
    client = anthropic.Anthropic(
        api_key="none", base_url="http://127.0.0.1", transport=httpx.MockTransport(answer)
    )
    client._client = httpx.Client(transport=httpx.MockTransport(answer), base_url=client.base_url)
    return repr(client.completions.create(model="m", prompt="p", max_tokens_to_sample=1))


@conflict("googletrans==4.0.0rc1", "openai==1.14.3", "httpx", "ssut/py-googletrans#400")
def googletrans() -> object:
    import googletrans

    translator = googletrans.Translator()
    translator.client.proxies = {}
    with echo_server() as url:
        return translator.client.get(url).json(), translator._build_rpc_request("a", "de", "en")


@conflict("botocore==1.29.146", "urllib3>=2", "urllib3", "boto/botocore#2963")
def botocore() -> object:
    from botocore import awsrequest, httpsession

    with echo_server() as url:
        response = httpsession.URLLib3Session().send(awsrequest.AWSRequest("GET", url).prepare())
    return response.status_code, response.text


@conflict(
    "opentelemetry-exporter-otlp-proto-grpc==1.32.1",
    "protobuf==6.30.2",
    "protobuf",
    "open-telemetry/opentelemetry-python#4563",
    module="google.protobuf",
)
def opentelemetry() -> object:
    from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.trace import TracerProvider

    with TracerProvider().get_tracer("app").start_span("work", attributes={"n": 1}) as span:
        pass
    request = OTLPSpanExporter("127.0.0.1:9", insecure=True)._translate_data([span])
    (sent,) = type(request).FromString(request.SerializeToString()).resource_spans
    return str(sent.scope_spans[0].spans[0].attributes[0])


@conflict(
    "flask==1.1.4",
    "black==22.1.0",
    "click",
    "dpgaspar/Flask-AppBuilder#1800",
    needs="markupsafe<2.1",
)
def flask() -> object:
    with tempfile.TemporaryDirectory() as folder:
        app = Path(folder, "site_app.py")
        app.write_text("import flask\napp = flask.Flask('a')\napp.route('/<int:n>')(abs)")
        return command("flask", "routes", FLASK_APP=str(app))


@conflict("gensim==4.3.3", "numpy>=2", "numpy", "Georgetown-IR-Lab/OpenNIR#46")
def gensim() -> object:
    from gensim import corpora, models

    texts = [["a", "b", "b"], ["b", "c"], ["c", "d", "a"]]
    words = corpora.Dictionary(texts)
    topics = models.LsiModel([words.doc2bow(text) for text in texts], num_topics=2, random_seed=1)
    vectors = models.Word2Vec(texts, vector_size=4, min_count=1, workers=1, seed=1).wv
    return repr(topics.projection.s.round(5)), repr(vectors.similarity("a", "b"))


@conflict("awscli==1.32.0", "sphinx==7.1.2", "docutils", "skypilot-org/skypilot#4478")
def awscli() -> object:
    skeleton = ["s3api", "get-bucket-tagging", "--generate-cli-skeleton"]
    return command("aws", *skeleton, AWS_EC2_METADATA_DISABLED="true")


@conflict(
    "omegaconf==2.3.0",
    "antlr4-python3-runtime==4.13.2",
    "antlr4-python3-runtime",
    "omry/omegaconf#1218",
    module="antlr4",
)
def omegaconf() -> object:
    from omegaconf import OmegaConf

    return OmegaConf.to_container(OmegaConf.create({"a": 1, "b": "${a}/x"}), resolve=True)


@conflict("safety==2.3.5", "black==23.1.0", "packaging", "pyupio/safety#455", needs="setuptools<80")
def safety() -> object:
    from safety import util

    found = util.read_requirements(io.StringIO("django==1.8.1\nflask==1.0"))
    return [(each.name, each.version) for each in found]


@conflict("moviepy==2.1.2", "pillow>=11", "pillow", "Zulko/moviepy#2398", module="PIL.Image")
def moviepy() -> object:
    import numpy
    from moviepy import ImageClip

    # The program's array goes into the library, since numpy is shared.
    clip = ImageClip(numpy.arange(48, dtype="uint8").reshape(4, 4, 3)).resized(0.5).rotated(45)
    return clip.get_frame(0).tolist()


def main(name: str, order: str) -> None:
    """`order` says whether the program imports the contested package `before` or `after`."""
    case = CONFLICTS[name]
    if order == "before":
        importlib.import_module(case.module)
    answer = repr(case.work())
    module = importlib.import_module(case.module)
    version = importlib.metadata.version(case.contested)
    print(f"\n{json.dumps([answer, version, module.__file__])}")


if __name__ == "__main__":
    main(*sys.argv[1:])
