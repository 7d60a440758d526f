"""One page with every link's margins and the open alerts."""

from functools import cache

from fastapi import APIRouter
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, Template

from monitor.model.alerts import Severity
from monitor.model.times import format_time, now_ms
from monitor.operations.status import LinkStatus, list_links
from monitor.web.context import ContextDep

router = APIRouter(include_in_schema=False)

_MOST_LINKS = 500


@router.get("/")
def overview(context: ContextDep) -> HTMLResponse:
    links = sorted(list_links(context.fleet).items, key=_urgency)
    page = _template().render(
        links=links[:_MOST_LINKS],
        link_count=len(links),
        alert_count=sum(len(link.alerts) for link in links),
        notice=context.notice,
        now=format_time(now_ms() // 1000 * 1000),
    )
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return HTMLResponse(page, headers={"Content-Security-Policy": policy})


def _urgency(link: LinkStatus) -> tuple[bool, bool, float]:
    spare_db = [
        status.margin_db - status.required_margin_db
        for status in link.directions.values()
        if status.margin_db is not None and status.required_margin_db is not None
    ]
    is_critical = any(alert.severity is Severity.CRITICAL for alert in link.alerts)
    return not is_critical, not link.alerts, min(spare_db, default=float("inf"))


@cache
def _template() -> Template:
    templates = Environment(loader=PackageLoader("monitor.web"), autoescape=True, trim_blocks=True)
    return templates.get_template("overview.html")
