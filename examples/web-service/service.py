"""An API, and the page that Vite builds for it.

envknit run -- npm --prefix frontend install
envknit run -- npm --prefix frontend run build
envknit run -- flask --app service run
"""

from flask import Flask, Response

app = Flask(__name__, static_folder="frontend/dist", static_url_path="")


@app.get("/")
def page() -> Response:
    return app.send_static_file("index.html")


@app.get("/api/stock")
def stock() -> dict[str, int]:
    return {"wool": 24, "needles": 30}
