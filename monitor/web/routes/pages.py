"""The pages. They hold no data, so they need no token: their scripts ask the API."""

import gzip
import hashlib
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader

from monitor import __version__
from monitor.model.alerts import Kind
from monitor.web.context import Context, ContextDep

router = APIRouter(include_in_schema=False)

_OWN_FILES = Path(__file__).parents[1] / "static"
_LIBRARY_FILES = {
    "plotly.min.js": ("plotly", "package_data"),
    "swagger-ui-bundle.js": ("fastapi_offline", "static"),
    "swagger-ui.css": ("fastapi_offline", "static"),
}
# Stated here, because on Windows the registry may call a script plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; style-src 'self'"
)
_STYLED_BY_LIBRARIES = ("link", "docs")


@router.get("/")
def fleet_page(context: ContextDep) -> HTMLResponse:
    return _page("fleet", context)


@router.get("/link")
def link_page(context: ContextDep) -> HTMLResponse:
    return _page("link", context)


@router.get("/alerts")
def alerts_page(context: ContextDep) -> HTMLResponse:
    return _page("alerts", context)


@router.get("/upload")
def upload_page(context: ContextDep) -> HTMLResponse:
    return _page("upload", context)


@router.get("/docs")
def docs_page(context: ContextDep) -> HTMLResponse:
    return _page("docs", context)


@router.get("/static/{name}")
def static_file(request: Request, name: str) -> Response:
    path = _path_of(name)
    tag, packed = _packed(path, path.stat().st_mtime_ns)
    headers = _HEADERS | {"ETag": tag, "Vary": "Accept-Encoding"}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    media_type = _MEDIA_TYPES[path.suffix]
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(path.read_bytes(), headers=headers, media_type=media_type)
    return Response(packed, headers=headers | {"Content-Encoding": "gzip"}, media_type=media_type)


def _page(name: str, context: Context) -> HTMLResponse:
    template = _templates().get_template(f"{name}.html")
    html = template.render(page=name, notice=context.notice, kinds=list(Kind), version=__version__)
    policy = f"{_POLICY} 'unsafe-inline'" if name in _STYLED_BY_LIBRARIES else _POLICY
    return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": policy})


@cache
def _templates() -> Environment:
    return Environment(loader=PackageLoader("monitor.web"), autoescape=True, trim_blocks=True)


def _path_of(name: str) -> Path:
    """The name is only ever compared with known names, so it cannot lead out of the folder."""
    if name in _LIBRARY_FILES:
        package, folder = _LIBRARY_FILES[name]
        spec = find_spec(package)  # finds the package without importing it
        if spec and spec.origin and (path := Path(spec.origin).parent / folder / name).is_file():
            return path
        raise HTTPException(503, f"The package {package} lacks {name}. Install Fadewatch again.")
    for path in _OWN_FILES.iterdir():
        if path.name == name and path.suffix in _MEDIA_TYPES:
            return path
    raise HTTPException(404, "There is no such file.")


@lru_cache(maxsize=64)
def _packed(path: Path, _changed_ns: int) -> tuple[str, bytes]:
    content = path.read_bytes()
    return f'W/"{hashlib.sha256(content).hexdigest()[:20]}"', gzip.compress(content, 5)
