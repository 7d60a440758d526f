"""Print how time and memory grow with the size of a history file."""

import os
import subprocess
import sys
import tempfile
from itertools import islice, product
from pathlib import Path

FADEWATCH = Path(sys.executable).with_name("fadewatch")
LINKS = 100
FORMS = {
    "long CSV": (1_000_000, "time,link,direction,rsl_dbm\n", "{0},{1},1,{2}\n"),
    "events CSV": (1_000_000, "time,link,end,event,value\n", "{0},{1},a,RSL_MIN,{2}\n"),
    "JSON": (200_000, "", '{{"time": {0}, "link": {1}, "direction": 1, "rsl_dbm": {2}}}\n'),
}


def run(folder, *arguments):
    """Processor seconds, and the peak memory in MB."""
    quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
    process = subprocess.Popen([FADEWATCH, *arguments], cwd=folder, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "links.csv").write_text("id\n" + "\n".join(map(str, range(LINKS))))
        run(folder, "links", "import", "links.csv")
        for (name, (rows, header, row)), scale in product(FORMS.items(), (1, 10)):
            pairs = islice(product(range(100_000), range(LINKS)), rows * scale)
            with Path(folder, "history").open("w") as file:
                file.write(header)
                file.writelines(
                    row.format(1_700_000_000 + 60 * minute, link, -40 - minute % 7)
                    for minute, link in pairs
                )
            time_s, memory_mb = run(folder, "samples", "import", "history", "--dry-run")
            print(f"{name}: {rows * scale:,} rows, {time_s:.1f} s, {memory_mb:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
