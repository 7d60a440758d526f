"""Find what would stop the service or its work. Only the database is contacted."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import Literal

from pydantic import BaseModel

from monitor.alerts.notify.channels import open_channel
from monitor.collect.mqtt.tls import tls_context
from monitor.collect.snmp.catalog import load_catalog
from monitor.collect.snmp.targets import check_targets
from monitor.model.errors import InputError, UnavailableError
from monitor.model.times import now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.links import snmp_targets
from monitor.settings.load import Settings
from monitor.store import backup, migrate
from monitor.store.database import open_database

_SHORTEST_GOOD_TOKEN = 16


class Check(BaseModel):
    topic: str
    result: Literal["ok", "warning", "error", "unavailable"]
    message: str


def tried(topic: str, attempt: Callable[[], object], if_well: str) -> Check:
    try:
        attempt()
    except (InputError, UnavailableError) as error:
        problems = map(str, getattr(error, "problems", ()))
        return Check(topic=topic, result="error", message=" ".join([str(error), *problems]))
    return Check(topic=topic, result="ok", message=if_well)


def check_settings(settings: Settings) -> Iterator[Check]:
    http, snmp, mqtt = settings.http, settings.snmp, settings.mqtt
    for key, token in (("read_token", http.read_token), ("write_token", http.write_token)):
        if token is not None and len(token) < _SHORTEST_GOOD_TOKEN:
            yield _warning("http", f"{key} is short enough to guess. Use `openssl rand -hex 24`.")
    if http.read_token is not None and http.read_token == http.write_token:
        yield _warning("http", "The tokens are the same, so whoever reads can also write.")
    yield tried(
        "snmp",
        lambda: load_catalog(snmp.families_dir),
        f"Polls every {snmp.interval_s:g} s. Credentials: {', '.join(snmp.credentials)}.",
    )
    if mqtt is not None:
        yield tried(
            "mqtt",
            lambda: mqtt.uses_tls and tls_context(mqtt),
            f"Uses the broker at {mqtt.host} port {mqtt.broker_port}, which was not contacted.",
        )
        if mqtt.obstacle_to_collecting:
            yield _warning("mqtt", mqtt.obstacle_to_collecting)
    for name, route in settings.notify.routes.items():
        well = f"Route {name} can be used. `fadewatch notify test {name}` sends to it."
        yield tried("notify", partial(open_channel, name, route), well)
    try:
        yield from _check_database(settings)
    except InputError as error:
        yield Check(topic="database", result="error", message=error.message)
    except UnavailableError as error:
        yield Check(topic="database", result="unavailable", message=str(error))


def _check_database(settings: Settings) -> Iterator[Check]:
    url = settings.database_url.get_secret_value()
    if (path := backup.database_file(url)) is not None:
        places = [path.parent, *([path] if path.exists() else [])]
        if not all(os.access(place, os.W_OK) for place in places):
            raise InputError(f"Cannot write {path}. Its folder must exist and be writable.")
    if (schema := backup.stored_schema(url)) != migrate.HEAD:
        if schema is not None:
            migrate.check_known(schema)
        what = "create its tables" if schema is None else f"migrate it from schema {schema}"
        yield Check(topic="database", result="ok", message=f"The first start will {what}.")
        return
    with closing(open_database(url)) as database:
        links = Fleet(database, settings).inventory().by_id.values()
    yield Check(topic="database", result="ok", message=f"{database.name}. Links: {len(links)}.")
    designs = [link.revision_at(now_ms()).design for link in links]
    targets = [target for design in designs for target in snmp_targets(design)]
    for sentence in check_targets(targets, settings.snmp):
        yield _warning("links", sentence)
    regions = {(design.region or "").casefold() for design in designs}
    for name, route in settings.notify.routes.items():
        for region in route.regions or ():
            if designs and region.casefold() not in regions:
                yield _warning("notify", f"Route {name} names region {region!r}; no link is in it.")


def _warning(topic: str, message: str) -> Check:
    return Check(topic=topic, result="warning", message=message)
