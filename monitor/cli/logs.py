"""One readable line for each event, on standard error."""

import logging
import time

# Their own messages repeat ours, or tell of things that an operator cannot act on.
_QUIET_LIBRARIES = ("alembic", "uvicorn", "asyncio")


def start_logging(level: str) -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)-7s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for name in _QUIET_LIBRARIES:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
