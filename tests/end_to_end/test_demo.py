import re
import signal
from pathlib import Path

from tests.support.processes import wait_for
from tests.support.product import Product


def readings_stored(demo):
    return float(
        re.search(r'readings_total{result="stored"} (\S+)', demo.http.get("/metrics").text)[1]
    )


def check_demo(product):
    """Also run on the installed wheel, by tests/installed.py."""
    product.env["FADEWATCH_DATABASE_URL"] = "sqlite:///mine.db"
    with product.serving("demo") as demo:

        def open_kinds():
            return {alert["kind"] for alert in demo.alerts()}

        wait_for(lambda: "radio_silent" in open_kinds(), "the dead radio's alert", timeout_s=120)
        assert {"below_design", "margin_short", "margin_eroded", "link_down"} <= open_kinds()
        links = demo.get("/api/v1/links")["items"]
        assert len(links) >= 10
        assert sum(not link["alerts"] for link in links) >= 4
        assert all(f"  {link['id']}: " in demo.log for link in links if link["alerts"])
        directions = [own for link in links for own in link["directions"].values()]
        assert all(own["required_margin_db"] for own in directions)
        assert sum(own["stale"] for own in directions) <= 2
        stats = demo.get(f"/api/v1/links/{links[0]['id']}/stats")["directions"]["a_to_b"]
        assert stats["samples"] > 60 * 24 * 12
        wait_for(lambda: readings_stored(demo) >= len(directions), "a round of polls")
        assert "simulated" in demo.http.get("/").text

        demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(30) == 0
    assert f"http://127.0.0.1:{demo.port}/" in demo.log
    assert "simulated" in demo.log
    assert "Traceback" not in demo.log
    assert not Path(re.search(r"DATABASE_URL=sqlite:///(.*)", demo.log)[1]).exists()
    assert not (product.folder / "mine.db").exists()


def test_the_demo_tells_its_stories_and_leaves_nothing_behind(tmp_path):
    check_demo(Product(tmp_path))
