// The fleet: the service searches, sorts and counts, and the page draws fifty links at a time.

import { get, nowMs } from "./api.js";
import { byId, el, linkTo, show } from "./dom.js";
import { keepInAddress } from "./filters.js";
import { DIRECTIONS, WAYS, age, count, isAhead, known, mark, plural, signed, words } from "./format.js";
import { keepFresh, setTitle } from "./frame.js";
import { LinkMap } from "./map.js";
import { marginBar, marginText, scaleDb, spareText } from "./margins.js";

const PAGE_SIZE = 50;
const NEWEST_ALERTS = 8;
const REFRESH_MS = 5000;

const form = byId("filters");
const map = new LinkMap(byId("map"));
const filters = keepInAddress(form, () => {
  map.fit();
  refresh();
});
const start = () => Number(filters.values().cursor) || 0;
const refresh = keepFresh(load, draw, REFRESH_MS);

byId("previous").onclick = () => turnTo(start() - PAGE_SIZE);
byId("next").onclick = () => turnTo(start() + PAGE_SIZE);
byId("map-in").onclick = () => map.zoom(2);
byId("map-out").onclick = () => map.zoom(0.5);
byId("map-fit").onclick = () => map.fit();
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input, select")) return;
  event.preventDefault();
  form.elements.search.focus();
});

function turnTo(position) {
  filters.set({ cursor: position > 0 ? position : "" });
  scrollTo(0, 0);
}

function load() {
  return Promise.all([
    get("fleet", { ...filters.values(), limit: PAGE_SIZE, map: true }),
    get("alerts", { limit: NEWEST_ALERTS }),
    serviceProblems(),
  ]);
}

/** A service that answers may still have lost its broker, or be unable to store readings. */
async function serviceProblems() {
  try {
    return (
      (await (await fetch("readyz", { signal: AbortSignal.timeout(10_000) })).json()).problems ?? []
    );
  } catch {
    return []; // the other requests say so if the service is gone
  }
}

function draw([fleet, alerts, problems]) {
  const { critical, warning } = fleet.counts;
  setTitle(critical + warning ? `Fleet: ${critical} critical, ${warning} warning` : "Fleet");
  drawCounts(fleet.counts);
  drawRegions(fleet.regions);
  drawLinks(fleet);
  map.show(fleet.map);
  const unplaced = fleet.matched - fleet.map.length;
  const needed = "without a_lat, a_lon, b_lat and b_lon cannot be drawn.";
  show(byId("map-note"), unplaced > 0 && `${plural(unplaced, "link")} ${needed}`);
  show(
    byId("open-alerts"),
    alerts.items.length ? alerts.items.map(alertItem) : el("li.empty", "None."),
  );
  return problems.join(" ");
}

function drawCounts(counts) {
  const chosen = filters.values().condition ?? "";
  const tile = (condition, number, label) =>
    el(
      `button.${condition}.${number ? "" : "none"}`,
      { "aria-pressed": condition === chosen },
      { onclick: () => filters.set({ condition: condition === chosen ? "" : condition }) },
      el("b", count(number)),
      " ",
      label,
    );
  const total = Object.values(counts).reduce((sum, each) => sum + each);
  show(
    byId("counts"),
    tile("", total, total === 1 ? "Link" : "Links"),
    Object.entries(counts).map(([condition, number]) => tile(condition, number, mark(condition))),
  );
}

function drawRegions(regions) {
  const select = form.elements.region;
  const chosen = select.value;
  const names = chosen && !regions.includes(chosen) ? [...regions, chosen] : regions;
  show(
    select,
    ["", ...names].map((value) => el("option", { value }, value || "All")),
  );
  select.value = chosen;
}

function drawLinks({ items, links, matched, next }) {
  if (start() && !items.length) return turnTo(0); // the list has shrunk under this page
  const fullDb = scaleDb(items.flatMap((link) => Object.values(link.directions)));
  show(byId("scale"), `0–${fullDb} dB`);
  show(
    byId("links"),
    items.map((link) => linkRow(link, fullDb)),
  );
  const invitation = [
    "There are no links yet. ",
    el("a", { href: "upload" }, "Upload a link file"),
    ".",
  ];
  show(byId("empty"), links ? "No link matches." : invitation);
  byId("empty").hidden = matched > 0;
  show(
    byId("shown"),
    matched > 0 && `${count(start() + 1)}–${count(start() + items.length)} of ${count(matched)}`,
  );
  byId("previous").disabled = !start();
  byId("next").disabled = !next;
}

function linkRow(link, fullDb) {
  const both = (tag, write) =>
    el(
      tag,
      DIRECTIONS.map((direction) => {
        const side = link.directions[direction];
        return el(`div.line.${side.stale ? "old" : ""}`, write(side, direction));
      }),
    );
  const about = [link.name, link.region].filter(Boolean).join(" · ");
  return el(
    "tr",
    el(
      "th",
      { scope: "row", title: `${link.id}\n${about}` },
      linkTo(link.id),
      el("span.muted", about),
    ),
    el(
      "td.condition",
      mark(link.condition),
      el("div.kinds", Object.keys(link.alerts).map(words).join(", ")),
    ),
    both("td.bars", (side, direction) => [el("span.way", WAYS[direction]), picture(side, fullDb)]),
    both("td.number", (side) => marginText(side)),
    both("td.number", (side) => known(side, "required_margin_db")),
    both("td.number", (side) => spareText(side)),
    both("td.number.wide", (side) => known(side, "erosion_db", signed)),
    both("td.number.wide", (side) => known(side, "rsl_dbm")),
    both("td.wide.mode", (side) =>
      known(side, "modulation", (name) => el("span", { title: name }, name)),
    ),
  );
}

function picture(side, fullDb) {
  if (side.stale) {
    const when = isAhead(side.time, nowMs()) ? "dated ahead" : `${age(side.time, nowMs())} old`;
    return el("span", { title: side.time }, `stale, ${when}`);
  }
  if (side.margin_db !== null || side.no_signal) return marginBar(side, fullDb);
  return el("span.unknown", { title: side.unknown.margin_db }, side.unknown.margin_db);
}

function alertItem(alert) {
  const heading = el(
    "div.row",
    mark(alert.severity, words(alert.kind)),
    el("span.unseen", alert.severity),
    linkTo(alert.link, `alert ${alert.id}`),
    el("span.muted", WAYS[alert.direction]),
    alert.acknowledged_at && el("span.muted", "acknowledged"),
    alert.silenced_until && el("span.muted", "silenced"),
    el("span.muted.last", age(alert.raised_at, nowMs())),
  );
  return el("li", { title: alert.summary }, heading);
}
