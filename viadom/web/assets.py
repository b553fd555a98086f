"""The page's files. They are read once, at the start, so no request can name a file."""

import gzip
import re
from hashlib import sha256
from importlib.resources import files

from fastapi import APIRouter, Request, Response

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
#: In bytes. The description of a large model runs to megabytes, and shrinks to a fraction.
_WORTH_COMPRESSING = 50_000
#: A weight of 0 refuses it.
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


class Asset:
    """Content that a browser may keep, as long as it asks each time whether it has changed."""

    def __init__(self, content: bytes, media_type: str) -> None:
        self._content, self._media_type = content, media_type
        self._digest = sha256(content).hexdigest()[:16]
        self._compressed = None
        if len(content) > _WORTH_COMPRESSING:
            self._compressed = gzip.compress(content, compresslevel=6, mtime=0)

    async def respond(self, request: Request) -> Response:
        content = self._content
        headers = {"ETag": f'"{self._digest}"', "Cache-Control": "no-cache"}
        encoding = {}
        if self._compressed is not None:
            headers["Vary"] = "Accept-Encoding"
            if _GZIP.search(request.headers.get("accept-encoding", "")):
                content = self._compressed
                headers["ETag"] = f'"{self._digest}-gzip"'
                encoding["Content-Encoding"] = "gzip"
        if headers["ETag"] in request.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=headers)
        return Response(content, headers=headers | encoding, media_type=self._media_type)


def page_routes() -> APIRouter:
    router = APIRouter(include_in_schema=False)
    for file in files("viadom.web").joinpath("page").iterdir():
        if media_type := _TYPES.get(file.name.rpartition(".")[2]):
            path = "/" if file.name == "index.html" else f"/page/{file.name}"
            router.add_route(path, Asset(file.read_bytes(), media_type).respond, include_in_schema=False)
    return router
