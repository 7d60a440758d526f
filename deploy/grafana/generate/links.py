"""The dashboards of the fleet and of one link."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from deploy.grafana.generate.parts import board, choice, curve, figure, graph, rows

_IN_REGION = 'and on (link) fadewatch_link_info{region=~"$region"}'
_MOST_ROWS = 50


def _each(metric: str) -> str:
    """`max` makes one series of those from several processes."""
    return f"max by (link, direction) (fadewatch_{metric} {_IN_REGION})"


def _links_with(kind: str) -> str:
    alerts = f'fadewatch_alert_active{{kind="{kind}"}} {_IN_REGION}'
    # 0 only if Fadewatch can tell that there are none.
    can_tell = "fadewatch_database_up == 1 and on (instance) fadewatch_statistics_timestamp_seconds"
    return f"count(group by (link) ({alerts})) or 0 * max({can_tell})"


def fleet() -> Dashboard:
    spare = f"{_each('clear_sky_margin_db')} - {_each('required_margin_db')}"
    least_spare = f"bottomk({_MOST_ROWS}, {spare})"
    alerts = f"max by (link, direction, kind, severity) (fadewatch_alert_active {_IN_REGION})"
    columns = {
        "Clear-sky margin, dB": "clear_sky_margin_db",
        "Required, dB": "required_margin_db",
        "Design, dB": "design_margin_db",
        "Margin now, dB": "margin_db",
        "Erosion, dB": "erosion_db",
    }

    def over_time(pick: str, metric: str) -> dict[str, str]:
        """The same ten directions throughout, chosen at the end of the period."""
        chosen = f"{pick}(10, {_each(f'{metric} @ end()')})"
        return {"{{link}} {{direction}}": f"{_each(metric)} and {chosen}"}

    panels = [
        figure("Links", 'count(group by (link) (fadewatch_link_info{region=~"$region"}))'),
        figure("Down", _links_with("link_down"), bad_from=1),
        figure("Silent", _links_with("radio_silent"), bad_from=1),
        figure("Short of margin", _links_with("margin_short"), bad_from=1),
        figure("Eroded", _links_with("margin_eroded"), bad_from=1),
        figure("In a deep fade", _links_with("deep_fade")),
        rows("Open alerts", ["severity", "kind", "link", "direction"], {"Open": alerts}, decimals=0)
        .sort_by([])
        .description("A link that is down or silent has one alert for both directions."),
        rows(
            f"The {_MOST_ROWS} directions with the least margin to spare",
            ["link", "direction"],
            {"To spare, dB": least_spare}
            | {title: f"{_each(metric)} and {least_spare}" for title, metric in columns.items()},
            decimals=1,
        ).description(
            "Clear-sky margin less required margin. A direction without a current level or "
            "without a required margin is not listed."
        ),
        graph("The ten lowest margins", "dB", over_time("bottomk", "margin_db")),
        graph("The ten most eroded directions", "dB", over_time("topk", "erosion_db")),
    ]
    return board("fleet", "fleet", [choice("region", "fadewatch_link_info", several=True)], panels)


def link() -> Dashboard:
    def own(metric: str) -> str:
        return f'max by (direction) (fadewatch_{metric}{{link="$link"}})'

    def lowest(metric: str) -> str:
        """Zooming out must not hide a fade."""
        series = f'fadewatch_{metric}{{link="$link"}}'
        return f"min by (direction) (min_over_time({series}[$__interval]) or {series})"

    def exceedance(source: str, direction: str) -> str:
        which = f'link="$link", direction="{direction}"'
        return f"max by (depth_db) (fadewatch_{source}_exceedance_pct{{{which}}})"

    def named(**queries: str) -> dict[str, str]:
        return {name.replace("_", "-") + " {{direction}}": each for name, each in queries.items()}

    age = f"time() - min({own('last_sample_timestamp_seconds')})"
    alerts = 'max by (kind, direction) (fadewatch_alert_active{link="$link"})'
    panels = [
        figure("Margin now, worse direction", f"min({own('margin_db')})", unit="dB"),
        figure(
            "Clear-sky margin, worse direction", f"min({own('clear_sky_margin_db')})", unit="dB"
        ),
        figure("Required margin", f"max({own('required_margin_db')})", unit="dB"),
        figure("Design margin", f"min({own('design_margin_db')})", unit="dB"),
        figure("Erosion, worse direction", f"max({own('erosion_db')})", unit="dB"),
        figure("Age of the older sample", age, unit="s"),
        graph(
            "Received level", "dBm", named(lowest=lowest("rsl_dbm"), design=own("design_rsl_dbm"))
        ),
        graph(
            "Margin",
            "dB",
            named(
                lowest=lowest("margin_db"),
                clear_sky=own("clear_sky_margin_db"),
                required=own("required_margin_db"),
                design=own("design_margin_db"),
            ),
        ),
        graph("Transmit level", "dBm", {"{{direction}}": own("tsl_dbm")}),
        graph("Signal-to-noise ratio", "dB", named(lowest=lowest("snr_db"))),
        graph("Erosion", "dB", {"{{direction}}": own("erosion_db")}),
        graph("Open alerts", "none", {"{{kind}} {{direction}}": alerts})
        .min(0)
        .fill_opacity(20)
        .no_value("None in this period"),
        *(
            curve(
                f"Time at each fade depth or deeper, {direction}",
                {
                    "Measured, last 30 days": exceedance("measured", direction),
                    "Predicted, average year": exceedance("predicted", direction),
                },
            )
            for direction in ("a_to_b", "b_to_a")
        ),
    ]
    return board("link", "link", [choice("link", "fadewatch_link_info", several=False)], panels)
