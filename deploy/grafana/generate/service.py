"""The dashboard of the service's own health."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from deploy.grafana.generate.parts import board, choice, figure, graph

_OWN = '{job="fadewatch", instance=~"$instance"}'


def _rate(counter: str, by: str = "") -> str:
    return f"sum by ({by}) (rate({counter}{_OWN}[$__rate_interval]))"


def _sum(gauge: str) -> str:
    return f"sum({gauge}{_OWN})"


def _max(gauge: str) -> str:
    return f"max({gauge}{_OWN})"


def service() -> Dashboard:
    durations = _rate("fadewatch_snmp_poll_duration_seconds_bucket", "le")
    radios = _sum("fadewatch_snmp_radios")
    panels = [
        figure("Processes not answering", f"sum(1 - up{_OWN})", bad_from=1),
        figure("Without their database", f"sum(1 - fadewatch_database_up{_OWN})", bad_from=1),
        figure("Running for", f"time() - {_max('process_start_time_seconds')}", unit="s"),
        figure("Radios polled", radios),
        figure("Radios failing", _sum("fadewatch_snmp_failing_radios"), bad_from=1),
        figure("Scrape time", _max("scrape_duration_seconds"), unit="s", bad_from=15),
        graph(
            "SNMP polls by result",
            "ops",
            {
                "{{result}}": f"{_rate('fadewatch_snmp_polls_total', 'result')} > 0",
                "missed": _rate("fadewatch_snmp_missed_polls_total"),
            },
        ),
        graph(
            "SNMP lag and poll time",
            "s",
            {
                "lag": _max("fadewatch_snmp_lag_seconds"),
                "poll time, 95th percentile": f"histogram_quantile(0.95, {durations})",
            },
        ),
        graph("Readings", "ops", {"{{result}}": _rate("fadewatch_readings_total", "result")}),
        graph(
            "Waiting",
            "none",
            {
                "readings in memory": _sum("fadewatch_queued_readings"),
                "readings on disk": _sum("fadewatch_spooled_readings"),
                "links to judge": _max("fadewatch_unjudged_links"),
            },
        ),
        graph("Database errors", "ops", {"errors": _rate("fadewatch_database_errors_total")}),
        graph(
            "Rejected input",
            "ops",
            {
                "posted": _rate("fadewatch_rejected_samples_total"),
                # It has no series until the first rejection.
                "SNMP": f"{_rate('fadewatch_snmp_rejected_values_total')} or 0 * {radios}",
            },
        ),
        graph(
            "MQTT messages",
            "ops",
            {
                "received": _rate("fadewatch_mqtt_messages_total"),
                "rejected": _rate("fadewatch_mqtt_rejected_total"),
            },
        ).no_value("MQTT is off"),
        graph(
            "MQTT connection",
            "none",
            {
                "connected": _sum("fadewatch_mqtt_connected"),
                "readings waiting": _sum("fadewatch_mqtt_uncommitted_readings"),
            },
        ).no_value("MQTT is off"),
        graph(
            "Notification attempts",
            "ops",
            {
                "{{route}} {{result}}": _rate(
                    "fadewatch_notification_attempts_total", "route, result"
                )
            },
        ).no_value("No routes"),
        graph(
            "Notifications waiting",
            "none",
            {"{{route}}": f"max by (route) (fadewatch_notifications_waiting{_OWN})"},
        ).no_value("No routes"),
        graph(
            "Processes by role", "none", {"{{role}}": f"max by (role) (fadewatch_processes{_OWN})"}
        ).min(0),
        graph("Open files and sockets", "none", {"open": _sum("process_open_fds")}),
        graph("Processor", "percentunit", {"of one core": _rate("process_cpu_seconds_total")}),
        graph("Memory", "bytes", {"resident": _sum("process_resident_memory_bytes")}),
    ]
    variables = [choice("instance", 'up{job="fadewatch"}', several=True)]
    return board("service", "service health", variables, panels, since="now-6h")
