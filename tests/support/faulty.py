"""The `fadewatch` command, with faults that a test sets through variables.

FAULT_CLOCK names a file of seconds to add to this process's clock. FAULT_KILL is "N PATTERN":
the process kills itself after the Nth SQL statement that matches.
"""

import os
import re
import signal
import time
from itertools import count
from pathlib import Path

import sqlalchemy as sa

from monitor.cli.main import main


def shift_clock(path):
    true_ns = time.time_ns
    time.time_ns = lambda: true_ns() + int(path.read_text()) * 10**9


def kill_after(nth, pattern):
    matches = count(1)

    @sa.event.listens_for(sa.Engine, "after_cursor_execute")
    def strike(_connection, _cursor, statement, *_):
        if re.search(pattern, statement) and next(matches) == int(nth):
            os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    if "FAULT_CLOCK" in os.environ:
        shift_clock(Path(os.environ["FAULT_CLOCK"]))
    if "FAULT_KILL" in os.environ:
        kill_after(*os.environ["FAULT_KILL"].split(" ", 1))
    main()
