"""A PostgreSQL server of the tests' own."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg

from tests.support.needs import program
from tests.support.processes import free_port, running, wait_for


class Postgres:
    def __init__(self, port):
        self.port = port
        self._numbers = count()

    def url(self, name="postgres"):
        return f"postgresql://tester@127.0.0.1:{self.port}/{name}"

    def execute(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        name = f"test_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name} STRATEGY FILE_COPY")
        return self.url(name)

    def answers(self):
        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True


@contextmanager
def postgres_server():
    initdb = Path(
        program("initdb", "postgresql", sorted(Path("/usr/lib/postgresql").glob("*/bin")))
    )
    # PostgreSQL refuses to run as root, and another user cannot enter pytest's folders.
    user = "nobody" if os.geteuid() == 0 else None
    with TemporaryDirectory(prefix="fadewatch-postgres-") as name:
        folder, server = Path(name), Postgres(free_port())
        if user:
            shutil.chown(folder, user)
        options = {"user": user, "cwd": folder}
        arguments = ["-U", "tester", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run(
            [initdb, "-D", "data", *arguments], check=True, capture_output=True, **options
        )
        command = [initdb.with_name("postgres"), "-D", "data", "-F", "-h", "127.0.0.1"]
        command += ["-p", server.port, "-k", folder]
        with running(command, folder / "log", **options) as process:
            wait_for(server.answers, "PostgreSQL to start")
            yield server
            process.send_signal(signal.SIGQUIT)
