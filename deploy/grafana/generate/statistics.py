"""The dashboard of fade statistics."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from deploy.grafana.generate.parts import board, choice, curve, figure, graph, rows

_CHOSEN = 'and on (link) fadewatch_link_info{region=~"$region", link=~"$link"}'
_MOST_ROWS = 50
_CAUTION = (
    "A month is not an average year: one storm can put it far above the prediction. "
    "`fadewatch stats` tells whether chance explains the difference."
)


def _each(metric: str, more_labels: str = "") -> str:
    return f"max by (link, direction{more_labels}) (fadewatch_{metric} {_CHOSEN})"


def _pooled(source: str, other: str) -> str:
    """The mean over the directions that have both figures, weighted by their coverage."""
    own, others = (_each(f"{each}_exceedance_pct", ", depth_db") for each in (source, other))
    weighted = f"* on (link, direction) group_left {_each('coverage_ratio')}"
    both = f"({own} and {others})"
    return f"sum by (depth_db) ({both} {weighted}) / sum by (depth_db) ({both} ^ 0 {weighted})"


def statistics() -> Dashboard:
    outage, coverage = _each("outage_seconds"), _each("coverage_ratio")
    left = f"{_each('outage_budget_seconds')} - {outage}"
    least_left = f"bottomk({_MOST_ROWS}, {left})"
    measured, predicted = _pooled("measured", "predicted"), _pooled("predicted", "measured")
    columns = {
        "Outage, s": outage,
        "Measured, %": _each("measured_availability_pct"),
        "Predicted, %": _each("predicted_availability_pct"),
        "Target, %": _each("target_availability_pct"),
        "Coverage, %": f"100 * {coverage}",
    }
    panels = [
        figure("Directions with readings", f"count({outage})"),
        figure("Over their outage budget", f"sum({left} < bool 0)", bad_from=1),
        figure("Longest total outage", f"max({outage})", unit="s"),
        figure(
            "Lowest availability", f"min({_each('measured_availability_pct')})", unit="percent"
        ).decimals(4),
        figure("Mean coverage", f"avg({coverage})", unit="percentunit"),
        figure(
            "Age of the statistics",
            "time() - min(fadewatch_statistics_timestamp_seconds)",
            unit="s",
        ),
        curve(
            "Time at each fade depth or deeper",
            {"Measured, last 30 days": measured, "Predicted, average year": predicted},
        ).description(f"Of the directions that have both figures, by their coverage. {_CAUTION}"),
        graph("Outage in the last 30 days", "s", {"all directions": f"sum({outage})"}),
        rows(
            f"Availability in the last 30 days: the {_MOST_ROWS} with the least budget left",
            ["link", "direction"],
            {"Budget left, s": least_left}
            | {title: f"{query} and {least_left}" for title, query in columns.items()},
            decimals=4,
        )
        .description(f"Time without readings is neither up nor down. {_CAUTION}")
        .height(16),
    ]
    variables = [
        choice("region", "fadewatch_link_info", several=True),
        choice("link", 'fadewatch_link_info{region=~"$region"}', several=True),
    ]
    return board("statistics", "fade statistics", variables, panels)
