"""What the benchmarks share."""

import os
import re
import time
from contextlib import closing, contextmanager
from pathlib import Path

from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.store.database import open_database
from tests.support.scenes import LINK


def link_file(count, hosts=None):
    """Links with complete designs. Link n has the hosts 2n and 2n + 1."""
    rows = []
    for n in range(count):
        row = LINK | {"id": f"hop{n}", "region": f"region{n % 20}", "length_km": None}
        row |= {"a_lat": 47 + n % 100 / 20, "a_lon": 6 + n // 100 / 20}
        row |= {"b_lat": row["a_lat"] + 0.03 + n % 7 / 200, "b_lon": row["a_lon"]}
        if hosts:
            row |= {
                "a_host": hosts[2 * n],
                "b_host": hosts[2 * n + 1],
                "a_carrier": 59,
                "b_carrier": 59,
            }
        rows.append({name: value for name, value in row.items() if value is not None})
    return "\n".join([",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)])


@contextmanager
def fleet_in(folder):
    with closing(open_database(f"sqlite:///{folder / 'fadewatch.db'}")) as database:
        yield Fleet(database, Settings())


def cpu_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def total(metrics_text, name):
    """The sum of the series whose name and labels start like this."""
    return sum(map(float, re.findall(rf"^{re.escape(name)}\S* (\S+)$", metrics_text, re.M)))


def best_s(work, runs=3):
    times_s = []
    for _ in range(runs):
        started_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - started_s)
    return min(times_s)


def report(what, figures, value, *, at_most=None, at_least=None, unit="×"):
    is_met = value <= at_most if at_least is None else value >= at_least
    aim = f"at most {at_most}" if at_least is None else f"at least {at_least}"
    print(
        f"{what}: {figures}: {value:.2f}{unit} ({aim}: {'met' if is_met else 'MISSED'})", flush=True
    )
