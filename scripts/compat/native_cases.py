"""Pairs that need `native=True`."""

# These packages are installed only in each case's own project, in two versions.
# mypy: disable-error-code="import-not-found, import-untyped, untyped-decorator"

from __future__ import annotations

import io
import pickle
from typing import Any

from case import pair


@pair("sqlalchemy==1.4.54", "sqlalchemy==2.0.40", native=True)
def sqlalchemy() -> object:
    import sqlalchemy as sa
    from sqlalchemy import orm

    columns = {"id": sa.Column(sa.Integer, primary_key=True), "name": sa.Column(sa.String)}
    user: Any = type("User", (orm.declarative_base(),), {"__tablename__": "users", **columns})
    engine = sa.create_engine("sqlite://")
    user.metadata.create_all(engine)
    with orm.Session(engine) as session:
        session.add_all([user(name="a"), user(name="b")])
        rows = session.execute(sa.select(user.name).order_by(user.name.desc())).all()
    return pickle.loads(pickle.dumps(rows)), sa.__version__


@pair("pydantic==1.10.21", "pydantic==2.10.6", native=True)
def pydantic() -> object:
    import pydantic

    model = pydantic.create_model("Model", sizes=(list[int], ...))
    try:
        model(sizes=["x"])
    except pydantic.ValidationError as error:
        return dict(model(sizes=["1"])), error.errors()[0]["msg"]
    return None


@pair("numpy==1.26.4", "numpy==2.2.4", native=True)
def numpy() -> object:
    import numpy as np

    matrix = pickle.loads(pickle.dumps(np.random.default_rng(0).normal(size=(20, 20))))
    spectrum = np.linalg.svd(matrix)[1].sum() + np.abs(np.fft.fft2(matrix)).mean()
    return repr(spectrum.round(6)), repr(np.float32(3) + 3.0), repr(np.ma.masked_less([1, 2], 2))


@pair("pandas==1.5.3 numpy<2", "pandas==2.2.3", native=True)
def pandas() -> object:
    import pandas as pd

    frame = pd.read_csv(io.StringIO("k,v,t\na,1,2020-01-01\nb,2,2020-02-01\na,4,2020-02-03"))
    frame["t"] = pd.to_datetime(frame["t"])
    frame = pickle.loads(pickle.dumps(frame))
    grouped = frame.groupby("k")["v"].agg(["sum", "mean"])
    return grouped.to_json(), repr(frame["k"].value_counts()), repr(frame["t"].dt.month.dtype)


@pair("scipy==1.11.4 numpy<2", "scipy==1.15.2", native=True)
def scipy() -> object:
    import scipy
    from scipy import integrate, optimize, sparse, spatial, special, stats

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
def scikit_learn() -> object:
    import sklearn
    from sklearn import datasets, ensemble

    features, labels = datasets.load_iris(return_X_y=True)
    forest = ensemble.RandomForestClassifier(5, random_state=0, n_jobs=2).fit(features, labels)
    return pickle.loads(pickle.dumps(forest)).score(features, labels), sklearn.__version__


@pair("matplotlib==3.9.4", "matplotlib==3.10.1", native=True)
def matplotlib() -> object:
    import hashlib

    from matplotlib.figure import Figure

    figure, image = Figure(), io.BytesIO()
    axes = figure.subplots()
    axes.contour([[0, 1], [1, 3]])
    axes.triplot([0, 1, 0], [0, 0, 1])
    figure.savefig(image, format="png")
    return hashlib.sha256(image.getvalue()).hexdigest()


@pair("pillow==9.5.0", "pillow==11.1.0", native=True)
def pillow() -> object:
    from PIL import Image, ImageDraw, ImageFilter

    image, file = Image.new("RGB", (40, 20)), io.BytesIO()
    ImageDraw.Draw(image).text((0, 0), "hello")
    image.filter(ImageFilter.BLUR).save(file, "JPEG")
    return Image.open(file).convert("L").histogram()[:8], Image.core.PILLOW_VERSION


@pair("protobuf==4.25.6", "protobuf==6.30.2", native=True)
def protobuf() -> object:
    import google.protobuf
    from google.protobuf import json_format, struct_pb2
    from google.protobuf.internal import api_implementation

    message = json_format.ParseDict({"a": [1, "b"]}, struct_pb2.Struct())
    copy = pickle.loads(pickle.dumps(message))
    return json_format.MessageToDict(copy), api_implementation.Type(), google.protobuf.__version__


@pair("pyyaml==5.3.1", "pyyaml==6.0.2", native=True)
def pyyaml() -> object:
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.dump(yaml.load("a: [1, 2020-01-02]", loader)), yaml.__version__


@pair("lxml==4.9.4", "lxml==5.3.1", native=True, refused=True)
def lxml() -> object:
    from lxml import etree, html

    tree = html.fromstring("<p>a<b>c</p>")
    return etree.tostring(tree), tree.xpath("//b/text()"), etree.LIBXML_VERSION


@pair("cryptography==41.0.7", "cryptography==44.0.2", native=True)
def cryptography() -> object:
    from cryptography.hazmat.backends.openssl import backend
    from cryptography.hazmat.primitives.asymmetric import ed25519

    key = ed25519.Ed25519PrivateKey.from_private_bytes(bytes(32))
    return key.sign(b"a").hex(), backend.openssl_version_text()


@pair("pyarrow==14.0.2 numpy<2", "pyarrow==19.0.1", native=True)
def pyarrow() -> object:
    import pyarrow
    from pyarrow import compute, parquet

    file = io.BytesIO()
    parquet.write_table(pyarrow.table({"a": [1, 2]}), file)
    return compute.sum(parquet.read_table(file)["a"]), parquet.read_metadata(file).created_by


@pair("duckdb==0.10.3", "duckdb==1.2.1", native=True)
def duckdb() -> object:
    import duckdb

    return duckdb.sql("select version(), sum(range) from range(100)").fetchall()
