// A direction's margin against the required one, as a bar and as figures.

import { el, svg } from "./dom.js";
import { fixed, known, signed, unknown } from "./format.js";

const SMALLEST_SCALE_DB = 50;

export function scaleDb(sides) {
  const values = sides.flatMap((side) => [
    side.margin_db,
    side.clear_sky_margin_db,
    side.required_margin_db,
  ]);
  return Math.ceil(Math.max(SMALLEST_SCALE_DB, ...values) / 10) * 10;
}

const spareDb = (side) =>
  side.margin_db === null || side.required_margin_db === null
    ? null
    : side.margin_db - side.required_margin_db;

// The required margin is there for weather to use, so a fade alone does not make a link short.
const isShort = (side) =>
  spareDb(side) < 0 &&
  side.clear_sky_margin_db !== null &&
  side.clear_sky_margin_db < side.required_margin_db;

export function marginBar(side, fullDb) {
  const at = (valueDb) => `${((100 * Math.max(valueDb, 0)) / fullDb).toFixed(1)}%`;
  const { margin_db: now, clear_sky_margin_db: clear, required_margin_db: required } = side;
  const label = Object.entries({ "Margin now": now, "in clear sky": clear, required })
    .map(([name, value]) => `${name} ${value === null ? "unknown" : `${fixed(value)} dB`}`)
    .join(", ");
  return svg(
    `svg.bar.${side.stale ? "old" : isShort(side) ? "short" : ""}`,
    { role: "img" },
    svg("title", label),
    svg("rect.track", { y: "26%", width: "100%", height: "48%" }),
    now !== null && svg("rect.now", { y: "26%", width: at(now), height: "48%" }),
    required !== null &&
      svg("line.required", { x1: at(required), x2: at(required), y1: "6%", y2: "94%" }),
    clear !== null && svg("circle.clear", { cx: at(clear), cy: "50%", r: "0.22em" }),
  );
}

const atLeast = (side) => (side.margin_is_lower_bound ? "≥ " : "");

export function marginText(side, unit = "") {
  if (side.no_signal) return side.stale ? "no signal" : el("span.mark.critical", "no signal");
  return known(side, "margin_db", (value) => atLeast(side) + fixed(value) + unit);
}

export function spareText(side, unit = "") {
  if (spareDb(side) === null)
    return unknown(side.unknown.margin_db ?? side.unknown.required_margin_db);
  return el(isShort(side) ? "span.short" : "span", atLeast(side) + signed(spareDb(side)) + unit);
}
