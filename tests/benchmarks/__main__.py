"""Run the benchmarks, each beside its yardstick. Linux only. `make bench ARGS="mqtt metrics"`."""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.benchmarks import collectors, national, storage

BENCHMARKS = {
    "import": storage.history_import,
    "stats": storage.year_of_stats,
    "metrics": storage.metrics,
    "v2c": national.v2c,
    "v3": collectors.snmp_v3,
    "mqtt": collectors.mqtt,
    "regional": partial(national.national, link_count=1000, minutes=12),
    "national": national.national,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(f"There is no benchmark {unknown.pop()}. There are: {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        with TemporaryDirectory(prefix="fadewatch-bench-") as folder:
            try:
                BENCHMARKS[name](Path(folder))
            except pytest.skip.Exception as missing:
                print(f"{name} was not run: it {missing}")
