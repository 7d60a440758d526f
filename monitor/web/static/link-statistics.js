// Measured against predicted fading, and the erosion trend.

import { byId, el, empty, remPx, show, stack, table } from "./dom.js";
import {
  DAY_MS,
  DIRECTIONS,
  WAYS,
  availability,
  duration,
  fixed,
  iso,
  known,
  mark,
  percent,
  reasons,
  signed,
  unknown,
  words,
} from "./format.js";
import { axis, guide, plot, styleOf } from "./plot.js";

const VERDICT_TONES = {
  worse: "warning",
  consistent: "good",
  better: "good",
  inconclusive: "neutral",
};
const DECADES = [100, 10, 1, 0.1, 0.01, 0.001, 0.0001, 0.00001];

export function drawStatistics(stats) {
  const sides = DIRECTIONS.map((direction) => stats.directions[direction]);
  const traces = DIRECTIONS.flatMap((direction) =>
    exceedanceTraces(stats.directions[direction], direction),
  );
  const chart = byId("statistics-chart");
  chart.hidden = !traces.length;
  if (traces.length) {
    const values = traces
      .flatMap((trace) => trace.y)
      .filter(Boolean)
      .map(Math.log10);
    const range = [Math.max(Math.min(...values), -5) - 0.3, Math.max(...values, -3) + 0.3];
    const ticktext = DECADES.map((value) =>
      value.toFixed(Math.max(-Math.round(Math.log10(value)), 0)),
    );
    plot(chart, traces, {
      xaxis: axis("Fade depth, dB", { range: [0, 41], dtick: 5 }),
      yaxis: axis("Time exceeded, %", { type: "log", range, tickvals: DECADES, ticktext }),
    });
  }
  const row = (label, write) => [label, ...sides.map(write)];
  const period =
    stats.from_time && `From ${stats.from_time.slice(0, 10)} to ${stats.to_time.slice(0, 10)}. `;
  show(
    byId("statistics"),
    stack(
      DIRECTIONS.map((direction) => {
        const { verdict, verdict_reason: reason } = stats.directions[direction];
        return el(
          "p",
          mark(VERDICT_TONES[verdict], `${WAYS[direction]} ${words(verdict)}.`),
          " ",
          reason,
        );
      }),
      table(
        ["", "#a→b", "#b→a"],
        [
          row("Coverage", (side) => percent(Math.floor(1000 * side.coverage) / 10)),
          row("Availability, measured", (side) => measuredAvailability(side)),
          row("Outage", (side) =>
            side.availability.outage_s === null
              ? unknown(side.unknown.availability)
              : duration(side.availability.outage_s),
          ),
          row("Share of a year's allowance", (side) =>
            known(side.availability, "year_budget_spent_pct", percent),
          ),
        ],
      ),
      el("details", el("summary", "The curves as figures"), exceedanceTable(sides)),
      el(
        "p.muted",
        period,
        `The prediction is for an average year, by ${stats.method}. A depth that was never reached has no point.`,
      ),
      reasons(sides, {
        measured_pct: "Measured",
        predicted_pct: "Predicted",
        availability: "Availability",
        threshold_dbm: "Outage",
      }),
    ),
  );
}

function measuredAvailability(side) {
  const { measured_pct: value, lower_pct: lower, upper_pct: upper } = side.availability;
  if (value !== null) return availability(value);
  return lower === null || upper === null
    ? unknown(side.unknown.availability)
    : `${availability(lower)} to ${availability(upper)}`;
}

function exceedanceTraces({ exceedance }, direction) {
  const { color, width, symbol } = styleOf(direction);
  const curve = (label, name, extra) => {
    const y = exceedance.map((each) => each[name] || null); // a log axis has no zero
    const x = exceedance.map((each) => each.depth_db);
    return y.some(Boolean)
      ? { name: `${label} ${WAYS[direction]}`, x, y, hovertemplate: "%{y:.3~r} %", ...extra }
      : [];
  };
  // Time without signal, and min/max records, give only bounds.
  const hasBound = exceedance.some((each) => each.upper_pct > 1.2 * each.measured_pct);
  return [
    curve("Measured", "measured_pct", {
      mode: "lines+markers",
      line: { color, width },
      marker: { symbol, size: 0.5 * remPx() },
    }),
    curve("Predicted", "predicted_pct", { mode: "lines", line: { color, width, dash: "dash" } }),
    hasBound
      ? curve("At most", "upper_pct", { mode: "lines", line: { color, width, dash: "dot" } })
      : [],
  ].flat();
}

function exceedanceTable(sides) {
  const isExtrapolated = (each) => each.rain_range && !["in", "no_rain"].includes(each.rain_range);
  const rows = sides[0].exceedance.map(({ depth_db: depth }, index) => [
    `${depth} dB`,
    ...sides.flatMap(({ exceedance: { [index]: each } }) => [
      known(each, "measured_pct", percent),
      [known(each, "predicted_pct", percent), isExtrapolated(each) && " *"],
    ]),
  ]);
  return [
    table(["Depth", "#Measured a→b", "#Predicted", "#Measured b→a", "#Predicted"], rows),
    sides.some((side) => side.exceedance.some(isExtrapolated)) &&
      el("p.muted", "* Outside the rain model's range."),
  ];
}

export function drawErosion(link, clearSky, actions) {
  const traces = DIRECTIONS.flatMap((direction) =>
    erosionTraces(link.directions[direction], clearSky.directions[direction], direction),
  );
  const chart = byId("erosion-chart");
  chart.hidden = !traces.length;
  if (traces.length) {
    // A healthy link's tenths of a decibel must not fill the chart.
    const values = traces.flatMap((trace) => trace.y).filter((value) => value !== null);
    const range = [Math.max(...values, 3) + 1, Math.min(...values, 0) - 1];
    plot(chart, traces, {
      xaxis: axis("", { type: "date" }),
      yaxis: axis("Loss over reference, dB", { range }),
    });
  }
  const sides = DIRECTIONS.map((direction) => link.directions[direction]);
  const row = (label, write) => [
    label,
    ...sides.map((side) =>
      side.reference ? write(side.reference) : unknown(side.unknown.reference),
    ),
  ];
  const rows = [
    row("Reference", (own) =>
      own.loss_db === null ? `level ${fixed(own.rsl_dbm)} dBm` : `loss ${fixed(own.loss_db)} dB`,
    ),
    row("Its source", (own) => `${own.source} ${own.since.slice(0, 10)}`),
    row("Lasting change", (own) =>
      own.change ? `${own.change}${own.onset ? `, ${own.onset.slice(0, 10)}` : ""}` : "none",
    ),
    row("Trend, dB a month", trendOf),
    row("Reaches the required margin", (own) => own.required_margin_crossed_on ?? "no date"),
  ];
  show(
    byId("erosion"),
    stack(
      sides.some((side) => side.reference)
        ? table(["", "#a→b", "#b→a"], rows)
        : empty("Erosion is unknown."),
      reasons(sides, { reference: "Reference" }),
      actions,
    ),
  );
}

function trendOf({ trend_db_a_month: trend, trend_uncertainty_db_a_month: spread }) {
  if (trend === null) return el("span.unknown", "too few steady days");
  return signed(trend, 2) + (spread === null ? "" : ` ± ${fixed(spread, 2)}`);
}

/** Both directions share one scale, whether their reference is a loss or a level. */
function erosionTraces(side, days, direction) {
  const { reference } = side;
  if (!reference || !days.length) return [];
  const erosionDb = (day) => {
    if (reference.loss_db === null) return reference.rsl_dbm - day.rsl_dbm;
    return day.loss_db === null ? null : day.loss_db - reference.loss_db;
  };
  const { color, width, symbol } = styleOf(direction);
  const [first, last] = [days[0].date, iso(Date.parse(days.at(-1).date) + DAY_MS)];
  const figures = [side.erosion_db, side.clear_sky_margin_db, side.required_margin_db];
  const limitDb = figures.includes(null)
    ? null
    : side.erosion_db + side.clear_sky_margin_db - side.required_margin_db;
  const due = limitDb === null ? null : reference.required_margin_crossed_on;
  return [
    {
      name: WAYS[direction],
      x: days.map((day) => day.date),
      y: days.map(erosionDb),
      mode: "markers",
      marker: { color, symbol, size: 0.38 * remPx() },
      hovertemplate: "%{y:.1f} dB",
    },
    guide("reference", "Reference", [[first, due ?? last, 0]]),
    guide("required", "Required margin", [[first, due ?? last, limitDb]]),
    due
      ? {
          name: `Trend ${WAYS[direction]}`,
          x: [last, due],
          y: [side.erosion_db, limitDb],
          mode: "lines",
          hoverinfo: "skip",
          line: { color, width, dash: "dash" },
        }
      : [],
  ].flat();
}
