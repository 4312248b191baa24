"""Reported conflicts that were chosen as examples of isolating, so they are no fair sample."""

# These packages are installed only in each case's own project.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator"

from __future__ import annotations

import io
import tempfile
from pathlib import Path

from conflict import Cure, conflict, right, run_command, wrong
from loopback import echo_server, json_server


@conflict(
    "anthropic==0.3.6",
    "pydantic>=2",
    "pydantic",
    "anthropics/anthropic-sdk-python#115",
    alone_as_of="2023-07-31",
    tries=[wrong(Cure.ISOLATED), right(Cure.HELD)],
)
def anthropic() -> object:
    import anthropic
    import pydantic

    reply = {"completion": "hi", "model": "m", "stop_reason": "end"}
    with json_server(lambda _: reply) as url:
        client = anthropic.Anthropic(api_key="none", base_url=url)
        completion = client.completions.create(model="m", prompt="p", max_tokens_to_sample=1)
    note = pydantic.create_model("Note", text=(str, ...))(text=completion.completion)
    return repr(completion), repr(note)


@conflict(
    "googletrans==4.0.0rc1",
    "openai==1.14.3",
    "httpx",
    "ssut/py-googletrans#400",
    tries=[right(Cure.ISOLATED)],
)
def googletrans() -> object:
    import googletrans

    translator = googletrans.Translator()
    translator.client.proxies = {}
    with echo_server() as url:
        return translator.client.get(url).json(), translator._build_rpc_request("a", "de", "en")


@conflict(
    "botocore==1.29.146",
    "urllib3>=2",
    "urllib3",
    "boto/botocore#2963",
    tries=[right(Cure.RELAXED)],
)
def botocore() -> object:
    from botocore import awsrequest, httpsession

    with echo_server() as url:
        # botocore's clients set an agent too. The default one would hold urllib3's version.
        request = awsrequest.AWSRequest("GET", url, headers={"User-Agent": "app"})
        response = httpsession.URLLib3Session().send(request.prepare())
    return response.status_code, response.text


@conflict(
    "opentelemetry-exporter-otlp-proto-grpc==1.32.1",
    "protobuf==6.30.2",
    "protobuf",
    "open-telemetry/opentelemetry-python#4563",
    module="google.protobuf",
    tries=[right(Cure.RELAXED)],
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
    alone_as_of="2022-02-01",
    tries=[right(Cure.HELD)],
)
def flask() -> object:
    with tempfile.TemporaryDirectory() as folder:
        app = Path(folder, "site_app.py")
        app.write_text("import flask\napp = flask.Flask('a')\napp.route('/<int:n>')(abs)")
        return run_command("flask", "routes", FLASK_APP=str(app))


@conflict(
    "gensim==4.3.3",
    "numpy>=2",
    "numpy",
    "Georgetown-IR-Lab/OpenNIR#46",
    tries=[right(Cure.ISOLATED)],
)
def gensim() -> object:
    from gensim import corpora, models

    texts = [["a", "b", "b"], ["b", "c"], ["c", "d", "a"]]
    words = corpora.Dictionary(texts)
    topics = models.LsiModel([words.doc2bow(text) for text in texts], num_topics=2, random_seed=1)
    vectors = models.Word2Vec(texts, vector_size=4, min_count=1, workers=1, seed=1).wv
    return repr(topics.projection.s.round(5)), repr(vectors.similarity("a", "b"))


@conflict(
    "awscli==1.32.0",
    "sphinx==7.1.2",
    "docutils",
    "skypilot-org/skypilot#4478",
    tries=[right(Cure.RELAXED)],
)
def awscli() -> object:
    from awscli.topictags import TopicTagDB

    # awscli needs docutils only for its help.
    topics = TopicTagDB()
    topics.scan(topics.get_all_topic_src_files())
    skeleton = ["s3api", "get-bucket-tagging", "--generate-cli-skeleton"]
    printed = run_command("aws", *skeleton, AWS_EC2_METADATA_DISABLED="true")
    return printed, topics.get_tag_value("return-codes", "title")


@conflict(
    "omegaconf==2.3.0",
    "antlr4-python3-runtime==4.13.2",
    "antlr4-python3-runtime",
    "omry/omegaconf#1218",
    module="antlr4",
    tries=[right(Cure.ISOLATED)],
)
def omegaconf() -> object:
    from omegaconf import OmegaConf

    return OmegaConf.to_container(OmegaConf.create({"a": 1, "b": "${a}/x"}), resolve=True)


@conflict(
    "safety==2.3.5",
    "black==23.1.0",
    "packaging",
    "pyupio/safety#455",
    tries=[right(Cure.RELAXED)],
)
def safety() -> object:
    from safety import util

    found = util.read_requirements(io.StringIO("django==1.8.1\nflask==1.0"))
    return [(each.name, each.version) for each in found]


@conflict(
    "moviepy==2.1.2",
    "pillow>=11",
    "pillow",
    "Zulko/moviepy#2398",
    module="PIL.Image",
    tries=[right(Cure.RELAXED)],
)
def moviepy() -> object:
    import numpy
    from moviepy import ImageClip

    # The program's array goes into the library, since numpy is shared.
    clip = ImageClip(numpy.arange(48, dtype="uint8").reshape(4, 4, 3)).resized(0.5).rotated(45)
    return clip.get_frame(0).tolist()
