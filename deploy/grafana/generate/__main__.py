"""Write the dashboards, into the given folder or else over the provisioned ones."""

import sys
from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from deploy.grafana.generate.links import fleet, link
from deploy.grafana.generate.service import service
from deploy.grafana.generate.statistics import statistics


def main(folder: Path) -> None:
    for make in (fleet, link, statistics, service):
        text = JSONEncoder(sort_keys=True, indent=1).encode(make().build())
        (folder / f"{make.__name__}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "dashboards")
