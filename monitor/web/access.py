"""Who may read and who may write."""

import hashlib
import hmac
import ipaddress
from urllib.parse import urlsplit

from fastapi import HTTPException, Request
from pydantic import SecretStr

from monitor.model.errors import InputError
from monitor.settings.service import HttpSettings

_READ_METHODS = ("GET", "HEAD")


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def check_exposure(settings: HttpSettings) -> None:
    """Refuse to offer an unguarded service to the network."""
    if is_loopback(settings.host):
        return
    if settings.write_token is None:
        raise InputError(
            f"http.host is {settings.host}, which other machines can reach. "
            "Set http.write_token, or listen on 127.0.0.1."
        )
    if settings.read_token is None and not settings.allow_open_reads:
        raise InputError(
            f"http.host is {settings.host}, which other machines can reach. "
            "Set http.read_token, or http.allow_open_reads = true to let anyone read."
        )


async def check_access(request: Request) -> None:
    settings = _settings(request)
    if request.method in _READ_METHODS:
        await check_read_access(request)
    elif settings.write_token is not None:
        _require(request, "write", settings.write_token)
    elif settings.read_token is not None:
        raise HTTPException(403, "Writing is off. Set http.write_token to allow it.")
    elif not _is_from_here(request):
        raise HTTPException(403, "Without http.write_token, another site's page may not write.")
    else:
        _check_host(request, settings)


async def check_read_access(request: Request) -> None:
    settings = _settings(request)
    if settings.read_token is not None:
        _require(request, "read", settings.read_token, settings.write_token)
    elif not settings.allow_open_reads:
        _check_host(request, settings)


def _settings(request: Request) -> HttpSettings:
    settings: HttpSettings = request.app.state.context.fleet.settings.http
    return settings


def _require(request: Request, kind: str, *tokens: SecretStr | None) -> None:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    # Digests have one length, so the time taken does not even tell the token's.
    digest = hashlib.sha256(given.strip().encode("latin-1")).digest()
    matches = [
        hmac.compare_digest(digest, hashlib.sha256(token.get_secret_value().encode()).digest())
        for token in tokens
        if token is not None
    ]
    if scheme.lower() != "bearer" or not any(matches):
        message = f"Send the {kind} token as `Authorization: Bearer TOKEN`."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})


def _is_from_here(request: Request) -> bool:
    """Browsers name the page that sends a write; other clients name none."""
    if (origin := request.headers.get("origin")) is None:
        return request.headers.get("sec-fetch-site") not in ("cross-site", "same-site")
    try:
        page = urlsplit(origin)
    except ValueError:
        return False
    return page.netloc == request.headers.get("host")


def _check_host(request: Request, settings: HttpSettings) -> None:
    """A site can point its own name at this machine, and its page then counts as ours."""
    name = _name_in(request.headers.get("host", "localhost"))
    try:
        ipaddress.ip_address(name)
    except ValueError:
        if not name or name not in ("localhost", *map(_name_in, settings.allowed_hosts)):
            raise HTTPException(
                403,
                "Without a token, the service answers only under localhost or an IP address. "
                "Add this name to http.allowed_hosts, or set the tokens.",
            ) from None


def _name_in(host: str) -> str:
    try:
        return (urlsplit(f"//{host}").hostname or "").rstrip(".")
    except ValueError:
        return ""
