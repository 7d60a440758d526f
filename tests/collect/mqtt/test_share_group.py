"""Processes may share a settings file, with a client_id in the environment of each collector."""

from tests.support.processes import free_port
from tests.support.product import Product


def test_only_a_process_that_collects_needs_a_client_id(tmp_path):
    def faults():
        checks = product.json("config", "check")["checks"]
        return [each for each in checks if each["topic"] == "mqtt" and each["result"] != "ok"]

    product = Product(tmp_path)
    product.write("fadewatch.toml", f"[mqtt]\nport = {free_port()}\nshare_group = 'all'\n")
    product.import_links("id\nhop\n")
    with product.serving("serve", "--role", "web", "--role", "compare") as service:
        assert service.get("/api/v1/links/hop")["id"] == "hop"
    assert "FADEWATCH_MQTT__CLIENT_ID" in product.run("serve", "--port", 0, status=2).stderr
    (fault,) = faults()
    assert fault["result"] == "warning"
    assert "client_id" in fault["message"]
    product.env["FADEWATCH_MQTT__CLIENT_ID"] = "one"
    assert faults() == []
