// Plotly, in the page's colours and sizes.

import { el, remPx } from "./dom.js";

/** Plotly reads some tags in its labels, so text from outside must be escaped. */
export const plain = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const isNarrow = () => matchMedia("(max-width: 700px)").matches;

export function colour(name) {
  const probe = document.body.appendChild(el("span"));
  probe.style.color = `var(--${name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

// The directions differ in width and marker too, not in colour alone.
export const styleOf = (direction) =>
  direction === "a_to_b"
    ? { color: colour("accent"), width: 0.16 * remPx(), symbol: "circle" }
    : { color: colour("second"), width: 0.07 * remPx(), symbol: "diamond-open" };

const GUIDES = {
  design: ["muted", "dash"],
  reference: ["good", "dot"],
  threshold: ["critical", "dashdot"],
  required: ["warning", "longdash"],
};

/** Level lines. A span is [from, to, value], and those without a value are left out. */
export function guide(kind, name, spans, extra = {}) {
  const drawn = spans.filter(
    ([from, to, value]) => value != null && Date.parse(from) < Date.parse(to),
  );
  if (!drawn.length) return [];
  const [tone, dash] = GUIDES[kind];
  return {
    name,
    legendgroup: kind,
    legendrank: 2000,
    mode: "lines",
    hoverinfo: "skip",
    line: { color: colour(tone), dash, width: 0.1 * remPx() },
    x: drawn.flatMap(([from, to]) => [from, to, to]),
    y: drawn.flatMap(([, , value]) => [value, value, null]),
    ...extra,
  };
}

export function axis(title, extra = {}) {
  return {
    title: { text: title, standoff: 6, font: { size: 0.9 * remPx() } },
    gridcolor: colour("line"),
    zeroline: false,
    automargin: true,
    fixedrange: true,
    ...extra,
  };
}

export function plot(element, traces, layout) {
  const seen = new Set();
  for (const trace of traces) {
    const group = trace.legendgroup ?? trace.name;
    trace.showlegend ??= !seen.has(group);
    seen.add(group);
  }
  const font = { family: "system-ui, sans-serif", size: 0.88 * remPx(), color: colour("muted") };
  const frame = {
    font,
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("page"),
    margin: { l: 4 * remPx(), r: 8, t: 8, b: 8 },
    showlegend: true,
    legend: {
      orientation: "h",
      x: 0,
      y: 1.01,
      yanchor: "bottom",
      traceorder: "normal",
      uirevision: "kept",
    },
    hovermode: "x unified",
    hoverlabel: { font: { ...font, color: colour("text") }, namelength: -1 },
  };
  const config = { responsive: true, displayModeBar: false, showTips: false, doubleClick: false };
  return Plotly.react(element, traces, { ...frame, ...layout }, config);
}
