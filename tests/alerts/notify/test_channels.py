import io
import logging
import socket

import pytest

from monitor.alerts.notify.channels import open_channel
from monitor.alerts.notify.message import News, compose
from monitor.model.errors import InputError, UnavailableError
from monitor.settings.notify import Route
from tests.support.processes import free_port
from tests.support.receivers import mail_server, webhook

AWKWARD = '<script>"x"</script> *=1+1*\r\nBcc: other@example.net Žďár'


@pytest.fixture(autouse=True)
def _no_name_service(monkeypatch):
    monkeypatch.setattr(socket, "getfqdn", lambda *_: "localhost")


@pytest.fixture
def log(caplog):
    """What reaches the service's log. caplog also listens to loggers that are cut off from it."""
    caplog.set_level(logging.DEBUG)
    handler = logging.StreamHandler(io.StringIO())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


def news(link="hop", number=1, **changes):
    fields = {"state": "raised", "name": None, "region": None, "direction": "a_to_b", "url": None}
    fields |= {"kind": "link_down", "severity": "critical", "summary": "No signal."}
    fields |= {"raised_at": "2026-03-01T10:00:00Z", "cleared_at": None}
    return News(id=number, link=link, **fields | changes)


def send(route, *alerts):
    message = compose("noc", alerts or [news()], 0)
    open_channel("noc", Route(**route)).send(message)
    return message


def test_a_webhook_gets_json_with_its_token_and_the_exact_name(log):
    with webhook() as hook:
        message = send({"webhook": hook.url, "token": "hush-token"}, news(AWKWARD))
    [(path, headers, body)] = hook.requests
    assert (path, headers["Authorization"]) == ("/hooks/hush-path", "Bearer hush-token")
    assert headers["Idempotency-Key"] == body["id"] == message.id
    assert (body["severity"], body["alerts"][0]["link"]) == ("critical", AWKWARD)
    assert "hush" not in log.getvalue()


@pytest.mark.parametrize(("status", "words"), [(500, "status 500"), (302, "not followed")])
def test_only_a_success_counts_as_delivered(status, words):
    with webhook() as hook:
        hook.status = status
        with pytest.raises(UnavailableError, match=words):
            send({"webhook": hook.url})


def test_a_name_stays_text_in_mail():
    with mail_server() as mailbox:
        send({"apprise": mailbox.url}, news(AWKWARD))
        send({"apprise": f"{mailbox.url}&format=html"}, news(AWKWARD))
    plain, rich = mailbox.mails
    one_line = AWKWARD.replace("\r\n", " ")
    assert plain["Subject"] == f"Fadewatch: link_down on {one_line}"
    assert (plain["Bcc"], plain.get_content_type()) == (None, "text/plain")
    assert f"{one_line}, a_to_b, from 2026-03-01T10:00:00Z: No signal." in plain.get_content()
    html = rich.get_body(["html"]).get_content()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html


def test_a_name_stays_text_for_a_chat_that_reads_markdown():
    with webhook() as hook:
        send({"apprise": hook.url.replace("http", "json") + "?format=markdown"}, news("*a*_[b](c)"))
    assert r"\*a\*\_\[b\]" in hook.taken[0]["message"]
    assert hook.taken[0]["type"] == "failure"


@pytest.mark.parametrize(
    ("key", "url", "words"),
    [
        ("webhook", "http://u:hush@127.0.0.1:{}/hush?key=hush", "refused"),
        ("apprise", "json://u:hush@127.0.0.1:{}/hush", "(?i)connection error"),
        ("apprise", "mailto://u:hush@127.0.0.1:{}?from=a@example.net", "(?i)connection error"),
    ],
)
def test_a_dead_receiver_is_reported_without_its_secret(key, url, words, log):
    with pytest.raises(UnavailableError, match=words) as caught:
        send({key: url.format(free_port())})
    assert "hush" not in str(caught.value) + log.getvalue()


@pytest.mark.parametrize("url", ["nosuch://hush", "hush", "json://hush json://hush", "json://["])
def test_a_url_that_apprise_cannot_use_is_refused_without_being_quoted(url, log):
    with pytest.raises(InputError, match=r"notify\.routes\.noc\.apprise") as caught:
        open_channel("noc", Route(apprise=url))
    assert "hush" not in str(caught.value) + log.getvalue()


def test_a_message_leads_with_the_worst_and_sums_up_a_storm():
    fade = {"kind": "deep_fade", "severity": "info"}
    fades = [news(f"L{n:03}", n, region="NS"[n % 2], **fade) for n in range(120)]
    brief = [news("brief", 200), news("brief", 200, state="cleared", cleared_at="later")]
    message = compose("noc", [*fades, *brief, news("hop", 201)], 0)
    assert message.title == (
        "Fadewatch: link_down on hop; deep_fade on 120 links; Came and went: link_down on brief"
    )
    assert "Regions: N (60), S (60)" in message.body
    assert "L099 and 20 more" in message.body
    assert len(message.alerts) == 122
