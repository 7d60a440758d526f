// Numbers, times and states in words.

import { el, svg } from "./dom.js";

export const WAYS = { a_to_b: "a→b", b_to_a: "b→a" };
export const DIRECTIONS = Object.keys(WAYS);
export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

export const count = (value) => value.toLocaleString("en");
export const plural = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export function fixed(value, digits = 1) {
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) ? `−${text}` : text;
}

export const signed = (value, digits = 1) =>
  (Number(value.toFixed(digits)) > 0 ? "+" : "") + fixed(value, digits);

export const withUnit =
  (unit, write = fixed) =>
  (value) =>
    `${write(value)} ${unit}`;

export function percent(value) {
  if (value > 0 && value < 1e-5) return "<0.00001 %";
  return `${value.toLocaleString("en", { maximumSignificantDigits: 3 })} %`;
}

/** Cut, not rounded, so that a link never seems to reach a target that it misses. */
export function availability(value) {
  return `${Math.floor(value * 1e5 + 1e-6) / 1e5} %`;
}

export function duration(seconds) {
  for (const [length, unit] of [
    [86_400, "days"],
    [3600, "h"],
    [60, "min"],
  ]) {
    if (seconds >= 2 * length) return `${Math.round(seconds / length)} ${unit}`;
  }
  return `${Math.round(Math.max(seconds, 0))} s`;
}

export const age = (time, nowMs) => duration((nowMs - Date.parse(time)) / 1000);
export const isAhead = (time, nowMs) => Date.parse(time) > nowMs;
export const iso = (timeMs) => new Date(timeMs).toISOString();
export const minute = (time) => time.slice(0, 16).replace("T", " ");
export const moment = (time) => el("time.nowrap", { datetime: time, title: time }, minute(time));

export const unknown = (reason) => el("span.unknown", { title: reason || null }, "unknown");

/** A value of an object from the API, or "unknown" with the reason that the object gives. */
export function known(owner, name, write = fixed) {
  return owner[name] == null ? unknown(owner.unknown?.[name]) : write(owner[name]);
}

/** The same reasons in full, for those who have no pointer to hover with. `labels` is by key. */
export function reasons(sides, labels) {
  const subjects = new Map();
  for (const [name, label] of Object.entries(labels)) {
    const texts = sides.map((side) => side.unknown[name]);
    texts.forEach((text, index) => {
      if (!text) return;
      const own =
        subjects.get(text) ?? subjects.set(text, { labels: new Set(), ways: new Set() }).get(text);
      own.labels.add(label);
      own.ways.add(WAYS[DIRECTIONS[index]]);
    });
  }
  const items = [...subjects].map(([text, own]) => {
    const what = own.labels.size > 3 ? [] : [...own.labels];
    const subject = [what.join(", "), own.ways.size === 1 && [...own.ways][0]]
      .filter(Boolean)
      .join(" ");
    return el("li", subject && el("b", `${subject}: `), text);
  });
  return items.length > 0 && el("ul.reasons", items);
}

// Paths that start from their centre, and fill 10 by 10.
export const SHAPES = {
  critical: "m-4.5-4.5h9v9h-9z",
  warning: "m0-4.5l5 9h-10z",
  stale: "m-4-4.5h8l-8 9h8z",
  info: "m0-5l5 5-5 5-5-5z",
  no_data: "m-4.5 0h9",
  no_alert: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  good: "m-4.5 0l3 3.5 6-7.5",
};

export function mark(tone, label = words(tone)) {
  const shape = svg("path.shape", { d: `M5 5${SHAPES[tone] ?? SHAPES.no_alert}` });
  return el(
    `span.mark.${tone}`,
    svg("svg", { viewBox: "0 0 10 10", "aria-hidden": true }, shape),
    label,
  );
}
