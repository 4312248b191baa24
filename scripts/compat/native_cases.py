"""Pairs that need `native=True`."""

# These packages are installed only in each case's own project, in two versions.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator"

from __future__ import annotations

import io
import pickle
from typing import Any

from case import Work, pair
from loopback import echo_server


@pair("sqlalchemy==1.4.54", "sqlalchemy==2.0.40", native=True)
def sqlalchemy() -> Work:
    import sqlalchemy as sa
    from sqlalchemy import orm

    columns = {"id": sa.Column(sa.Integer, primary_key=True), "name": sa.Column(sa.String)}
    user: Any = type("User", (orm.declarative_base(),), {"__tablename__": "users", **columns})
    engine = sa.create_engine("sqlite://")
    user.metadata.create_all(engine)
    with orm.Session(engine) as session:
        session.add_all([user(name="a"), user(name="b")])
        query = sa.select(user.name).order_by(user.name.desc())
        rows = pickle.loads(pickle.dumps(session.execute(query).all()))
        yield
        return rows, session.execute(query.limit(1)).all(), sa.__version__


@pair("pydantic==1.10.27", "pydantic==2.14.4", native=True)
def pydantic() -> Work:
    import pydantic

    model = pydantic.create_model("Model", sizes=(list[int], ...))
    yield
    try:
        model(sizes=["x"])
    except pydantic.ValidationError as error:
        return dict(model(sizes=["1"])), error.errors()[0]["msg"]
    return None


@pair("numpy==1.26.4", "numpy==2.2.4", native=True)
def numpy() -> Work:
    import numpy as np

    matrix = pickle.loads(pickle.dumps(np.random.default_rng(0).normal(size=(20, 20))))
    yield
    matrix = matrix.clip(-1, 1) / matrix.std() + len(str(matrix.dtype) + repr(matrix[0]))
    spectrum = np.linalg.svd(matrix)[1].sum() + np.abs(np.fft.fft2(matrix)).mean()
    return repr(spectrum.round(6)), repr(np.float32(3) + 3.0), repr(np.ma.masked_less([1, 2], 2))


@pair("pandas==1.5.3 numpy<2", "pandas==2.2.3", native=True)
def pandas() -> Work:
    import pandas as pd

    frame = pd.read_csv(io.StringIO("k,v,t\na,1,2020-01-01\nb,2,2020-02-01\na,4,2020-02-03"))
    frame["t"] = pd.to_datetime(frame["t"])
    frame = pickle.loads(pickle.dumps(frame))
    yield
    frame["k"] += str(frame["t"][0].to_period("M") + 1)
    grouped = frame.groupby("k")["v"].agg(["sum", "mean"])
    return grouped.to_json(), repr(frame["k"].value_counts()), repr(frame["t"].dt.month.dtype)


@pair("scipy==1.11.4 numpy<2", "scipy==1.15.2", native=True)
def scipy() -> Work:
    import scipy
    from scipy import integrate, optimize, sparse, spatial, special, stats

    yield
    return (
        scipy.__version__,
        optimize.minimize(optimize.rosen, [0.0, 0.0]).x.round(3).tolist(),
        optimize.linprog([1, 2], A_ub=[[-1, -1]], b_ub=[-1]).fun,
        round(integrate.quad(special.erf, 0, 1)[0], 9),
        repr(stats.ttest_1samp([1, 2, 4], 0).pvalue.round(9)),
        repr(sparse.eye(3, format="csr") @ sparse.eye(3)),
        spatial.distance.cdist([[0, 0]], [[3, 4]]).tolist(),
    )


@pair("scikit-learn==1.2.2 numpy<2 scipy<1.12", "scikit-learn==1.6.1", native=True)
def scikit_learn() -> Work:
    import sklearn
    from sklearn import datasets, ensemble, model_selection

    features, labels = datasets.load_iris(return_X_y=True)
    forest = ensemble.RandomForestClassifier(5, random_state=0, n_jobs=2).fit(features, labels)
    copy = pickle.loads(pickle.dumps(forest))
    yield
    scores = model_selection.cross_val_score(copy, features, labels, cv=2, n_jobs=2)
    return copy.score(features, labels), scores.tolist(), sklearn.__version__


@pair("matplotlib==3.9.4", "matplotlib==3.10.1", native=True)
def matplotlib() -> Work:
    import hashlib

    from matplotlib.figure import Figure

    yield
    figure, image = Figure(), io.BytesIO()
    axes = figure.subplots()
    axes.contour([[0, 1], [1, 3]])
    axes.triplot([0, 1, 0], [0, 0, 1])
    figure.savefig(image, format="png")
    return hashlib.sha256(image.getvalue()).hexdigest()


@pair("pillow==9.5.0", "pillow==11.1.0", native=True)
def pillow() -> Work:
    from PIL import Image, ImageDraw, ImageFilter

    yield
    image, file = Image.new("RGB", (40, 20)), io.BytesIO()
    ImageDraw.Draw(image).text((0, 0), "hello")
    image.filter(ImageFilter.BLUR).save(file, "JPEG")
    return Image.open(file).convert("L").histogram()[:8], Image.core.PILLOW_VERSION


@pair("protobuf==4.25.6", "protobuf==6.30.2", native=True)
def protobuf() -> Work:
    from google import protobuf
    from google.protobuf import json_format, struct_pb2
    from google.protobuf.internal import api_implementation

    message = json_format.ParseDict({"a": [1, "b"]}, struct_pb2.Struct())
    copy = pickle.loads(pickle.dumps(message))
    yield
    return json_format.MessageToDict(copy), api_implementation.Type(), protobuf.__version__


@pair("pyyaml==5.3.1", "pyyaml==6.0.2", native=True)
def pyyaml() -> Work:
    import yaml

    yield
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.dump(yaml.load("a: [1, 2020-01-02]", loader)), yaml.__version__


@pair("lxml==4.9.4", "lxml==5.3.1", native=True, refused=True)
def lxml() -> Work:
    from lxml import etree, html

    yield
    tree = html.fromstring("<p>a<b>c</p>")
    return etree.tostring(tree), tree.xpath("//b/text()"), etree.LIBXML_VERSION


@pair("cryptography==41.0.7", "cryptography==44.0.2", native=True)
def cryptography() -> Work:
    from cryptography.hazmat.backends.openssl import backend
    from cryptography.hazmat.primitives.asymmetric import ed25519

    yield
    key = ed25519.Ed25519PrivateKey.from_private_bytes(bytes(32))
    return key.sign(b"a").hex(), backend.openssl_version_text()


@pair("pyarrow==14.0.2 numpy<2", "pyarrow==19.0.1", native=True)
def pyarrow() -> Work:
    import pyarrow
    from pyarrow import compute, parquet

    yield
    # With a Python file, pyarrow's threads may want the GIL at exit, which aborts the process.
    stream = pyarrow.BufferOutputStream()
    parquet.write_table(pyarrow.table({"a": [1, 2]}), stream)
    file = stream.getvalue()
    return compute.sum(parquet.read_table(file)["a"]), parquet.read_metadata(file).created_by


@pair("duckdb==0.10.3", "duckdb==1.2.1", native=True)
def duckdb() -> Work:
    import duckdb

    yield
    return duckdb.sql("select version(), sum(range) from range(100)").fetchall()


@pair("regex==2022.10.31", "regex==2024.11.6", native=True)
def regex() -> Work:
    import regex

    pattern = regex.compile(r"(?<word>\p{L}+)")
    yield
    match = pattern.search("é1")
    return pattern.sub(r"<\g<word>>", "é b"), match.expand(r"\1"), regex.__version__


@pair("h5py==3.8.0 numpy<2", "h5py==3.13.0", native=True)
def h5py() -> Work:
    import h5py

    with h5py.File(io.BytesIO(), "w") as file:
        data = file.create_dataset("a", data=[[1.5, 2], [3, 4]], compression="gzip")
        yield
        data.attrs["unit"] = "m"
        return repr(data[1, 0]), data[:, [1]].mean().item(), dict(data.attrs), h5py.__version__


@pair("msgpack==1.0.5", "msgpack==1.1.0", native=True)
def msgpack() -> Work:
    import msgpack

    packer = msgpack.Packer()
    yield
    values = msgpack.unpackb(packer.pack([msgpack.Timestamp(1), msgpack.ExtType(1, b"a")]))
    return values, type(values[0]) is msgpack.Timestamp, msgpack.version


@pair("orjson==3.8.3", "orjson==3.10.15", native=True)
def orjson() -> Work:
    import datetime

    import orjson

    yield
    return orjson.loads(orjson.dumps({"day": datetime.date(2020, 1, 2)})), orjson.__version__


@pair("markupsafe==2.1.1", "markupsafe==3.0.2", native=True)
def markupsafe() -> Work:
    import markupsafe

    template = markupsafe.Markup("<p>{}</p>")
    yield
    is_own = type(markupsafe.escape("<")) is markupsafe.Markup
    return template.format("<"), is_own, template.replace("<p>", "<b>"), template.strip("<")


@pair("aiohttp==3.8.6 yarl==1.8.2 multidict==6.0.4", "aiohttp==3.11.13", native=True)
def aiohttp() -> Work:
    import asyncio

    import aiohttp

    async def get(url: str) -> object:
        async with aiohttp.ClientSession() as session, session.get(url) as response:
            return await response.json(content_type=None)

    yield
    with echo_server() as url:
        return asyncio.run(get(url))


@pair("psutil==5.9.4", "psutil==7.0.0", native=True)
def psutil() -> Work:
    import psutil

    process = psutil.Process()
    yield
    return process.memory_info().rss > 0, process.nice(), psutil.version_info


@pair("cffi==1.15.1", "cffi==1.17.1", native=True)
def cffi() -> Work:
    import cffi

    interface = cffi.FFI()
    yield
    interface.cdef("size_t strlen(const char *);")
    return interface.dlopen(None).strlen(b"four"), cffi.__version__


@pair("shapely==2.0.1 numpy<2", "shapely==2.0.7", native=True)
def shapely() -> Work:
    import shapely

    square = shapely.box(0, 0, 2, 2)
    yield
    part = square.intersection(shapely.Point(0, 0).buffer(1))
    areas = shapely.area([part, square]).round(3)
    return repr(areas[0]), type(part) is shapely.Polygon, shapely.geos_version


@pair("polars==0.20.31", "polars==1.24.0", native=True)
def polars() -> Work:
    import polars as pl

    frame = pl.DataFrame({"k": ["a", "a", "b"], "v": [1, 2, 4]})
    yield
    sums = frame.group_by("k").agg(pl.col("v").sum()).sort("k")
    doubled = sums["v"].map_elements(lambda v: 2 * v, return_dtype=pl.Int64)
    return sums.rows(), doubled.to_list(), pl.__version__
