"""The real service on a temporary database, polling simulated radios over SNMP on loopback."""

import asyncio
import socket
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pydantic import SecretStr

from monitor.inventory.link_file import design_from_fields
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.readings import State
from monitor.model.series import Series, Stream
from monitor.model.times import MINUTE_MS, SECOND_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.imports import Progress, store_history
from monitor.operations.links import save_designs
from monitor.service.http import listen, url_of
from monitor.service.run import running_service, stop_on_signals
from monitor.settings.load import Settings
from monitor.settings.service import HttpSettings
from monitor.settings.snmp import SnmpSettings
from monitor.simulate.agents import serve_radios
from monitor.simulate.fleet import DemoFleet
from monitor.store.database import open_database
from monitor.store.ingest import Batch

NOTICE = "This is a demo. Its links, radios, weather and history are all simulated."
_POLL_INTERVAL_S = 3


def run_demo(port: int | None) -> None:
    with _listen(port) as listener, TemporaryDirectory(prefix="fadewatch-demo-") as folder:
        url = f"sqlite:///{Path(folder) / 'demo.db'}"
        # Built without reading any file or variable: the user's own database and broker stay out.
        settings = Settings.model_construct(
            database_url=SecretStr(url), snmp=SnmpSettings(interval_s=_POLL_INTERVAL_S)
        )
        print(f"{NOTICE}\nMaking and judging 90 days of history …", flush=True)
        with closing(open_database(url)) as database:
            asyncio.run(_run(Fleet(database, settings), listener, url))


def _listen(port: int | None) -> socket.socket:
    if port is not None:
        return listen(HttpSettings(port=port))
    try:
        return listen(HttpSettings())
    except InputError:
        return listen(HttpSettings(port=0))


async def _run(fleet: Fleet, listener: socket.socket, database_url: str) -> None:
    stop = stop_on_signals()
    simulated = await asyncio.to_thread(DemoFleet, now_ms() // SECOND_MS * SECOND_MS)
    async with serve_radios(simulated) as port_of:
        designs = [design_from_fields(row) for row in simulated.link_rows(port_of)]
        await asyncio.to_thread(save_designs, fleet, designs)
        await asyncio.to_thread(store_history, fleet, _history(fleet, simulated), Progress())
        async with running_service(fleet, listener, NOTICE):
            print(_directions(url_of(listener), database_url, simulated), flush=True)
            await stop.wait()


def _history(fleet: Fleet, simulated: DemoFleet) -> Iterator[Batch]:
    batch = {}
    for link in fleet.inventory().by_id.values():
        for direction in Direction:
            past = simulated.history(link.id, direction)
            state = np.where(np.isnan(past.rsl_dbm), State.EMPTY, State.LEVEL).astype(np.uint8)
            state[past.no_signal] = State.NO_SIGNAL
            names = ("rsl_dbm", "tsl_dbm", "snr_db", "modulation")
            columns = {name: getattr(past, name) for name in names}
            batch[link.key, Stream.samples_of(direction)] = Series(past.time_ms, state, columns)
            batch[link.key, Stream.readings_at(direction.receiver)] = _timeouts_after(
                past.time_ms[-1]
            )
    yield batch


def _timeouts_after(last_ms: int) -> Series:
    """What polling would have recorded of a radio whose history ends early."""
    time_ms = np.arange(last_ms + MINUTE_MS, now_ms() - 5 * MINUTE_MS, MINUTE_MS)
    detail = np.full(len(time_ms), "check the radio's power and its management path", object)
    return Series(time_ms, np.full(len(time_ms), State.TIMEOUT, np.uint8), {"detail": detail})


def _directions(url: str, database_url: str, simulated: DemoFleet) -> str:
    stories = "\n".join(f"  {link}: {story}" for link, story in simulated.stories.items())
    command = sys.argv[0] if Path(sys.argv[0]).stem == "fadewatch" else "fadewatch"
    return f"""
What to look for:
{stories}

Where to look:
  {url}/               margins and alerts
  {url}/api/v1/links   the API
  {url}/metrics        for Prometheus

Or, in another terminal:
  export FADEWATCH_DATABASE_URL={database_url}
  {command} links list
  {command} stats {next(iter(simulated.stories))}

Ctrl-C stops the demo and removes its database.
"""
