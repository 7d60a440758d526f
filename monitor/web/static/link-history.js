// Level, loss and modulation over time. Every zoom fetches its period anew, in more detail.

import { explain, get, nowMs } from "./api.js";
import { byId, el, remPx, show } from "./dom.js";
import { DIRECTIONS, HOUR_MS, WAYS, count, iso, minute, plural } from "./format.js";
import { axis, colour, guide, isNarrow, plain, plot, styleOf } from "./plot.js";

const DEFAULT_HOURS = "24";
const SHORTEST_MS = 10_000;
const LONGEST_MS = 30 * 8760 * HOUR_MS;
const FOLLOWED_HOURS = 168; // longer periods cost too much to fetch again and again

export class History {
  #chart = byId("history-chart");
  #turn = 0;
  #period; // {hours} follows the clock, and {from, to} stays
  #link;
  #series;

  constructor() {
    const { hours, from, to } = Object.fromEntries(new URLSearchParams(location.search));
    if (Date.parse(from) < Date.parse(to)) this.#period = { from, to };
    else if (hours === "all" || hours > 0) this.#period = { hours };
    for (const button of byId("periods").children) {
      button.onclick = () => this.#choose({ hours: button.dataset.hours });
    }
    byId("zoom-in").onclick = () => this.#stretch(0.25, 0.75);
    byId("zoom-out").onclick = () => this.#stretch(-0.5, 1.5);
    byId("earlier").onclick = () => this.#stretch(-0.5, 0.5);
    byId("later").onclick = () => this.#stretch(0.5, 1.5);
  }

  update(link) {
    this.#link = link;
    this.#period ??= firstPeriod(link);
    if (!this.#series || this.#period.hours <= FOLLOWED_HOURS) this.#load();
  }

  zoomTo(fromMs, toMs) {
    const paddingMs = Math.max(SHORTEST_MS - (toMs - fromMs), 0) / 2;
    if (toMs - fromMs > LONGEST_MS) return;
    this.#choose({ from: iso(fromMs - paddingMs), to: iso(toMs + paddingMs) });
  }

  #stretch(start, end) {
    const { from, to } = this.#period.from
      ? this.#period
      : { from: this.#series?.from_time, to: this.#series?.to_time };
    if (!from) return;
    const [fromMs, lengthMs] = [Date.parse(from), Date.parse(to) - Date.parse(from)];
    this.zoomTo(fromMs + start * lengthMs, fromMs + end * lengthMs);
  }

  #choose(period) {
    this.#period = period;
    history.replaceState(null, "", `?${new URLSearchParams({ id: this.#link.id, ...period })}`);
    this.#load();
  }

  async #load() {
    const [own, { hours, from, to }] = [++this.#turn, this.#period];
    for (const button of byId("periods").children) {
      button.setAttribute("aria-pressed", button.dataset.hours === hours);
    }
    const period =
      hours > 0
        ? { from: iso(Math.max(nowMs() - hours * HOUR_MS, 0)), to: iso(nowMs()) }
        : { from, to };
    // A slice of time holds up to seven points, and this makes a slice about two pixels wide.
    const points = Math.round(Math.min(Math.max(3.5 * this.#chart.clientWidth, 2000), 10_000));
    try {
      const series = await get("series", { link: this.#link.id, ...period, points }, 120_000);
      if (own !== this.#turn) return;
      this.#series = series;
      await this.draw();
    } catch (error) {
      if (own === this.#turn) show(byId("history"), explain(error));
    }
  }

  async draw() {
    const series = this.#series;
    if (!series) return;
    const sides = Object.values(series.directions);
    const hasLoss = sides.some((side) => side.loss_db.some((value) => value !== null));
    this.#chart.hidden = !sides.some((side) => side.samples);
    show(byId("history"), caption(series, hasLoss));
    if (this.#chart.hidden) return;
    const traces = DIRECTIONS.flatMap((direction) =>
      tracesOf(series, direction, this.#link, hasLoss),
    );
    await plot(this.#chart, traces, layoutOf(series, hasLoss));
    this.#chart.removeAllListeners("plotly_relayout");
    this.#chart.on("plotly_relayout", (change) => {
      if (!("xaxis.range[0]" in change || "xaxis.range[1]" in change)) return;
      this.zoomTo(...this.#chart.layout.xaxis.range.map(plotlyTimeMs));
    });
  }
}

/** Plotly writes UTC without a zone, and drops the parts that are zero. */
function plotlyTimeMs(text) {
  const [date, time = "00"] = text.replace("Z", "").split(/[ T]/);
  return Date.parse(`${date}T${time.length === 2 ? `${time}:00` : time}Z`);
}

/** A link whose data has ended would otherwise open on an empty chart. */
function firstPeriod(link) {
  const lastMs = Math.max(
    ...Object.values(link.directions).map((side) => Date.parse(side.time) || 0),
  );
  const lengthMs = DEFAULT_HOURS * HOUR_MS;
  if (!lastMs || lastMs > nowMs() - lengthMs) return { hours: DEFAULT_HOURS };
  return { from: iso(lastMs - lengthMs), to: iso(lastMs + 60_000) };
}

function tracesOf(series, direction, link, hasLoss) {
  const [side, way] = [series.directions[direction], WAYS[direction]];
  const { color, width, symbol } = styleOf(direction);
  const line = (name, unit, extra) => {
    const y = side[name];
    if (y.every((value) => value === null)) return [];
    // A sample between two gaps has no line, so it gets a marker.
    const size = y.map((value, row) =>
      value !== null && y[row - 1] == null && y[row + 1] == null ? 5 : 0,
    );
    return {
      name: way,
      legendgroup: direction,
      x: side.time,
      y,
      mode: size.includes(5) ? "lines+markers" : "lines",
      marker: { size, symbol, color, opacity: 1, line: { width: 0 } },
      line: { color, width },
      hovertemplate: `%{y:.1f} ${unit}`,
      ...extra,
    };
  };
  const designs = (name) => side.designs.map((each) => [each.from_time, each.to_time, each[name]]);
  const { reference } = link.directions[direction];
  const since = (name) => [[reference?.since, series.to_time, reference?.[name]]];
  const outages = side.time.filter((_, row) => side.state[row] === "no_signal");
  const onLoss = { yaxis: "y2" };
  return [
    line("rsl_dbm", "dBm"),
    line("rsl_min_dbm", "dBm", {
      name: `${way}, lowest in interval`,
      legendgroup: `${direction} lowest`,
      line: { color, width, dash: "dot" },
    }),
    guide(
      "design",
      link.prediction.directions[direction].has_power_reserve ? "Design, at full power" : "Design",
      designs("design_rsl_dbm"),
    ),
    guide("threshold", "Threshold", designs("threshold_dbm")),
    guide("reference", "Reference", since("rsl_dbm")),
    hasLoss
      ? [
          line("loss_db", "dB", onLoss),
          guide("design", "Design", designs("design_loss_db"), onLoss),
          guide("threshold", "Threshold", designs("threshold_loss_db"), onLoss),
          guide("reference", "Reference", since("loss_db"), onLoss),
        ].flat()
      : [],
    series.modulations.length
      ? {
          name: way,
          legendgroup: direction,
          yaxis: "y3",
          x: side.time,
          y: side.modulation.map((name) =>
            name === null ? null : series.modulations.indexOf(name),
          ),
          text: side.modulation.map((name) => plain(name ?? "")),
          hoverinfo: "x+text+name",
          mode: "lines",
          line: { color, width, shape: "hv" },
        }
      : [],
    outages.length
      ? {
          name: `No signal ${way}`,
          yaxis: "y4",
          x: outages,
          y: outages.map(() => (direction === "a_to_b" ? 0.09 : 0.04)),
          mode: "markers",
          hoverinfo: "x+name",
          marker: {
            color: colour("critical"),
            symbol: direction === "a_to_b" ? "x-thin-open" : "line-ns-open",
            size: 0.5 * remPx(),
          },
        }
      : [],
  ].flat();
}

function layoutOf(series, hasLoss) {
  const modes = series.modulations;
  const floor = modes.length ? 0.23 : 0;
  const half = (1 + floor) / 2;
  const ticks = modes
    .map((_, index) => index)
    .filter((index) => (modes.length - 1 - index) % Math.ceil(modes.length / 6) === 0);
  return {
    dragmode: isNarrow() ? false : "zoom", // on a phone, a drag must scroll the page
    hoversubplots: "axis",
    xaxis: axis("UTC", {
      type: "date",
      range: [series.from_time, series.to_time],
      fixedrange: false,
      hoverformat: "%Y-%m-%d %H:%M:%S",
      anchor: modes.length ? "y3" : hasLoss ? "y2" : "y",
    }),
    yaxis: axis("Received level, dBm", { domain: [hasLoss ? half + 0.02 : floor, 1] }),
    yaxis2: axis("Loss, dB", {
      domain: [floor, half - 0.02],
      autorange: "reversed",
      visible: hasLoss,
    }),
    yaxis3: axis("", {
      domain: [0, 0.19],
      range: [-0.5, modes.length - 0.5],
      tickvals: ticks,
      ticktext: ticks.map((index) => plain(modes[index])),
      visible: modes.length > 0,
    }),
    yaxis4: axis("", { overlaying: "y", range: [0, 1], visible: false }),
  };
}

function caption(series, hasLoss) {
  const sides = Object.values(series.directions);
  const samples = sides.reduce((sum, side) => sum + side.samples, 0);
  if (!series.last_time) return el("p.empty", "This link has no samples yet.");
  const period = `from ${minute(series.from_time)} to ${minute(series.to_time)} UTC`;
  if (!samples)
    return el("p.empty", `No samples ${period}. The history ends at ${minute(series.last_time)}.`);
  const drawn = sides.reduce(
    (sum, side) => sum + side.state.filter((state) => state !== "gap").length,
    0,
  );
  return [
    `${plural(samples, "sample")} ${period}. `,
    drawn < samples && `${count(drawn)} are drawn, among them the deepest of every slice of time. `,
    !hasLoss &&
      "Loss is unknown: it needs a level and the far end's transmit level of the same moment. ",
    !series.modulations.length && "No modulation was reported. ",
    !isNarrow() && "Drag to zoom.",
  ];
}
