import json

from monitor.model.times import SECOND_MS, format_time, now_ms
from tests.support.processes import wait_for
from tests.support.product import Product
from tests.support.receivers import mail_server, webhook

SETTINGS = """log_level = "debug"
[notify]
gather_s = 0
public_url = "https://fadewatch.example.net/"
[notify.routes.noc]
webhook = "{}"
[notify.routes.mail]
apprise = "{}"
"""


def test_neither_a_dead_receiver_nor_a_kill_loses_a_notification(product):
    product.import_links("id\nhill & town\n")
    with webhook() as hook, mail_server() as mailbox:
        product.write("fadewatch.toml", SETTINGS.format(hook.url, mailbox.url))
        hook.status = 503
        with product.serving() as first:
            item = {"link": "hill & town", "end": "a", "no_signal": True}
            times = [format_time(now_ms() - ago_s * SECOND_MS) for ago_s in (40, 20, 1)]
            first.http.post("/api/v1/samples", json=[item | {"time": time} for time in times])
            mailed = 'fadewatch_notification_attempts_total{result="delivered",route="mail"} 1.0'
            wait_for(lambda: mailed in first.http.get("/metrics").text, "the mail")
            wait_for(lambda: "status 503" in first.log, "the refusal")
            first.process.kill()
            first.process.wait()
        hook.status = 200
        with product.serving() as second:
            wait_for(lambda: hook.taken, "the webhook", timeout_s=120)
    [[alert]] = [body["alerts"] for body in hook.taken]
    assert (alert["kind"], alert["state"]) == ("link_down", "raised")
    assert alert["url"] == "https://fadewatch.example.net/link?id=hill%20%26%20town"
    assert [mail["Subject"] for mail in mailbox.mails] == ["Fadewatch: link_down on hill & town"]
    assert "hush" not in first.log + second.log
    assert [each["waiting"] for each in product.json("notify", "status")] == [0, 0]


def test_notify_test_tries_each_route_and_fails_if_one_does(tmp_path):
    product = Product(tmp_path)
    assert "no routes" in product.run("notify", "test", status=2).stderr
    with webhook() as hook, mail_server() as mailbox:
        product.write("fadewatch.toml", SETTINGS.format(hook.url, mailbox.url))
        assert product.run("notify", "test", "NOC").stdout == "noc: delivered.\n"
        hook.status = 404
        trials = json.loads(product.run("notify", "test", "--json", status=1).stdout)
    assert [(each["route"], each["delivered"]) for each in trials] == [
        ("noc", False),
        ("mail", True),
    ]
    assert (hook.taken[0]["test"], mailbox.mails[0]["Subject"]) == (True, "Fadewatch: test")
