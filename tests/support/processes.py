"""Start real servers on loopback, and wait for things to happen."""

import os
import secrets
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from itertools import cycle, islice


def _own_ports():
    """A server binds its port seconds later. Neither the kernel nor another worker deals these."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
    ports = range(20_000 + worker % workers, 32_000, workers)
    start = secrets.randbelow(len(ports))  # away from any other run on this machine
    return cycle([*ports[start:], *ports[:start]])


_PORTS = _own_ports()


def free_port(kind=socket.SOCK_STREAM):
    for port in islice(_PORTS, 100):
        with socket.socket(socket.AF_INET, kind) as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise OSError("No port on 127.0.0.1 is free.")


def accepts_connections(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(condition, what, timeout_s=180):
    """Return the condition's first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


@contextmanager
def running(command, log_path, **options):
    """Run a process for the length of the block, with its output in a file."""
    with log_path.open("ab") as log:
        process = subprocess.Popen(
            [str(part) for part in command],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            **options,
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
