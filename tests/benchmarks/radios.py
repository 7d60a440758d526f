"""Thousands of simulated Aviat radios, each on a loopback address of its own."""

import multiprocessing
import random
import resource
import selectors
import socket
from contextlib import contextmanager

from tests.support.processes import free_port
from tests.support.snmp_collector import wtm
from tests.support.snmp_servers import FakeRadio

POLLED_OIDS = [
    f"1.3.6.1.4.1.2509.9.{column}"
    for column in (
        *("15.2.2.1.4", "33.2.2.1.7", "3.2.1.1.14", "33.2.2.1.3", "3.2.1.1.12", "5.2.1.1.1"),
        *("14.2.2.1.4", "14.2.2.1.6", "14.2.2.1.11", "5.2.1.1.4"),
    )
]
_SOCKETS_A_PROCESS = 10_000


def is_dead(number, dead_every):
    return bool(dead_every) and number % dead_every == dead_every - 1


def _serve(addresses, dead_every, first, ready):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    selector, kept = selectors.DefaultSelector(), []
    for number, address in enumerate(addresses, start=first):
        kept.append(socket.socket(type=socket.SOCK_DGRAM))
        kept[-1].bind(address)
        if not is_dead(number, dead_every):
            selector.register(kept[-1], selectors.EVENT_READ)
    # Encoding an answer costs more than a whole poll, so each distinct one is made once.
    radios = []
    for tenths_db in range(-4, 5):
        objects = dict.fromkeys((f"{oid}.59" for oid in POLLED_OIDS), 2)
        objects |= wtm({59: ("Carrier1/1", -400 + tenths_db)})
        objects |= {f"{POLLED_OIDS[4]}.59": 400_000, f"{POLLED_OIDS[5]}.59": 18_000_000}
        radios.append((FakeRadio(objects), {}))
    ready.set()
    while True:
        for key, _ in selector.select():
            request, asker = key.fileobj.recvfrom(4000)
            start = request.index(b"public") + 7
            start += 1 + (request[start] & 127 if request[start] > 127 else 0)
            request_id = request[start : start + request[start + 1] + 2]
            radio, answers = random.choice(radios)
            question = request[:start] + request[start + len(request_id) :]
            if question not in answers:
                answers[question] = radio.answer(request)[0].split(request_id, 1)
            key.fileobj.sendto(request_id.join(answers[question]), asker)


@contextmanager
def radios(count, dead_every=0):
    """Yields each radio's `host:port`. A dead one takes requests and never answers."""
    port = free_port(socket.SOCK_DGRAM)
    addresses = [(f"127.1.{number // 250}.{number % 250 + 1}", port) for number in range(count)]
    context, processes = multiprocessing.get_context("spawn"), []
    try:
        for first in range(0, count, _SOCKETS_A_PROCESS):
            ready, own = context.Event(), addresses[first : first + _SOCKETS_A_PROCESS]
            processes.append(context.Process(target=_serve, args=(own, dead_every, first, ready)))
            processes[-1].start()
            assert ready.wait(120), "the radios did not start"
        yield [f"{host}:{port}" for host, port in addresses]
    finally:
        for process in processes:
            process.kill()
