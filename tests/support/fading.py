"""Links whose true fading is known."""

from monitor.inventory.link_file import design_from_fields
from monitor.inventory.prediction import predict_links
from tests.support.scenes import LINK


def prediction_of(**changes):
    fields = {name: value for name, value in (LINK | changes).items() if value is not None}
    return predict_links([design_from_fields(fields)])[0]
