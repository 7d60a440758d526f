"""A real data set, imported as a user would."""

from monitor.operations.imports import Progress, import_history
from monitor.operations.links import import_links
from tests.support.needs import shared


def import_set(fleet, name):
    folder = shared(f"link-data/{name}")
    import_links(fleet, (folder / "inventory.csv").read_bytes(), "inventory.csv")
    with (folder / "samples.csv.gz").open("rb") as file:
        import_history(fleet, file, Progress())
