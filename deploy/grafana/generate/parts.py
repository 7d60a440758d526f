"""The panels and variables that the dashboards are made of. Queries are given by their titles."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase

from grafana_foundation_sdk.builders import (
    common,
    dashboard,
    prometheus,
    stat,
    table,
    timeseries,
    trend,
)
from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.variants import Dataquery
from grafana_foundation_sdk.models import common as styles
from grafana_foundation_sdk.models import dashboard as models
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

Queries = Mapping[str, str]

_SOURCE = models.DataSourceRef(type_val="prometheus", uid="${datasource}")
_LINK_URL = "/d/fadewatch-link?var-link=${__value.text:percentencode}&${datasource:queryparam}"


def board(
    name: str,
    title: str,
    variables: Sequence[dashboard.QueryVariable],
    panels: Sequence[Builder[models.Panel]],
    since: str = "now-24h",
) -> dashboard.Dashboard:
    source = dashboard.DatasourceVariable("datasource").label("Data source").type("prometheus")
    others = dashboard.DashboardLink("Fadewatch").type(models.DashboardLinkType.DASHBOARDS)
    made = (
        dashboard.Dashboard(f"Fadewatch: {title}")
        .uid(f"fadewatch-{name}")
        .tags(["fadewatch"])
        .timezone("utc")
        .time(since, "now")
        .refresh("1m")
        .tooltip(models.DashboardCursorSync.CROSSHAIR)
        .link(others.tags(["fadewatch"]))
        .variables([source, *variables])
    )
    for number, panel in enumerate(panels, 1):
        panel.build().id_val = number
        made.with_panel(panel)
    return made


def choice(label: str, series: str, *, several: bool) -> dashboard.QueryVariable:
    variable = (
        dashboard.QueryVariable(label)
        .label(label.capitalize())
        .datasource(_SOURCE)
        .query(f"label_values({series}, {label})")
        .refresh(models.VariableRefresh.ON_DASHBOARD_LOAD)
        .sort(models.VariableSort.ALPHABETICAL_ASC)
    )
    if several:
        # `.*` also matches a link without a region.
        everything = models.VariableOption(text="All", value="$__all")
        variable.multi(True).include_all(True).all_value(".*").current(everything)
    return variable


def figure(title: str, query: str, *, bad_from: float | None = None, unit: str = "") -> stat.Panel:
    steps = [models.Threshold(color="text")]
    if bad_from is not None:
        steps.append(models.Threshold(value=bad_from, color="red"))
    return (
        stat.Panel()
        .title(title)
        .datasource(_SOURCE)
        .targets(_targets({title: query}, instant=True))
        .unit(unit or "none")
        .no_value("unknown")
        .graph_mode(styles.BigValueGraphMode.NONE)
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .thresholds(dashboard.ThresholdsConfig().mode(models.ThresholdsMode.ABSOLUTE).steps(steps))
        .span(4)
        .height(4)
    )


def graph(title: str, unit: str, queries: Queries) -> timeseries.Panel:
    """A series whose title starts with `design` or `required` is dashed."""
    dashed = models.DynamicConfigValue("custom.lineStyle", {"fill": "dash", "dash": [10, 10]})
    return (
        timeseries.Panel()
        .title(title)
        .datasource(_SOURCE)
        .targets(_targets(queries, instant=False))
        .unit(unit)
        .legend(_legend())
        .override_by_regexp("/^(design|required) .*/", [dashed])
        .span(12)
        .height(9)
    )


def rows(title: str, labels: Sequence[str], columns: Queries, *, decimals: int) -> table.Panel:
    """A row for each set of labels, sorted upwards by the first column."""
    to_link = models.DynamicConfigValue("links", [{"title": "Show the link", "url": _LINK_URL}])
    return (
        table.Panel()
        .title(title)
        .datasource(_SOURCE)
        .targets(_targets(columns, instant=True, as_table=True))
        .transformations(_joined(labels, columns))
        .sort_by([common.TableSortByFieldState().display_name(next(iter(columns)))])
        .decimals(decimals)
        .filterable(True)
        .override_by_name("link", [to_link])
        .span(24)
        .height(10)
    )


def curve(title: str, queries: Queries) -> trend.Panel:
    """Shares of time against `depth_db`, on a logarithmic axis."""
    as_number = {"conversions": [{"targetField": "depth_db", "destinationType": "number"}]}
    scale = common.ScaleDistributionConfig().type(styles.ScaleDistribution.LOG).log(10)
    above_zero = {name: f"({query}) > 0" for name, query in queries.items()}
    return (
        trend.Panel()
        .title(title)
        .datasource(_SOURCE)
        .targets(_targets(above_zero, instant=True, as_table=True))
        .transformations(
            [
                *_joined(["depth_db"], queries),
                _step("convertFieldType", as_number),
                _step("sortBy", {"sort": [{"field": "depth_db"}]}),
            ]
        )
        .x_field("depth_db")
        .unit("percent")
        .scale_distribution(scale)
        .show_points(styles.VisibilityMode.ALWAYS)
        .legend(_legend())
        .override_by_name(
            "depth_db",
            [
                models.DynamicConfigValue("unit", "dB"),
                models.DynamicConfigValue("custom.scaleDistribution", {"type": "linear"}),
            ],
        )
        .span(12)
        .height(9)
    )


def _targets(
    queries: Queries, *, instant: bool, as_table: bool = False
) -> list[Builder[Dataquery]]:
    targets: list[Builder[Dataquery]] = []
    for letter, (title, query) in zip(ascii_uppercase, queries.items(), strict=False):
        target = prometheus.Dataquery().ref_id(letter).expr(query)
        target = target.instant() if instant else target.range()
        targets.append(
            target.format(PromQueryFormat.TABLE) if as_table else target.legend_format(title)
        )
    return targets


def _joined(labels: Sequence[str], columns: Queries) -> list[models.DataTransformerConfig]:
    # Grafana names each value after its query's letter, unless there is only one query.
    fields = [f"Value #{letter}" for letter in ascii_uppercase[: len(columns)]]
    fields = fields if len(fields) > 1 else ["Value"]
    shown = [*labels, *fields]
    return [
        _step("filterFieldsByName", {"include": {"names": shown}}),
        _step("merge", {}),
        _step(
            "organize",
            {
                "indexByName": {name: place for place, name in enumerate(shown)},
                "renameByName": dict(zip(fields, columns, strict=True)),
            },
        ),
    ]


def _step(name: str, options: Mapping[str, object]) -> models.DataTransformerConfig:
    return models.DataTransformerConfig(id_val=name, options=options)


def _legend() -> common.VizLegendOptions:
    legend = common.VizLegendOptions().show_legend(True).placement(styles.LegendPlacement.BOTTOM)
    return legend.display_mode(styles.LegendDisplayMode.LIST)
