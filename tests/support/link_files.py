"""Read link files without a database."""

import pytest

from monitor.files.options import FileOptions
from monitor.inventory.link_file import read_links
from monitor.model.errors import InputError
from tests.support.files import said


def read(data, **options):
    return read_links(data.encode() if isinstance(data, str) else data, "f", FileOptions(**options))


def refusal(data, **options):
    with pytest.raises(InputError) as raised:
        read(data, **options)
    return said(raised.value)
