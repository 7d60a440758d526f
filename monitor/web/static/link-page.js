// One link. Each card loads by itself, so that one that fails or is slow leaves the others.

import { alertFeed } from "./alert-list.js";
import { address, explain, get, linkPath, request, send, token } from "./api.js";
import { button, byId, el, empty, show, stack } from "./dom.js";
import { confirmAction, keepFresh, setTitle } from "./frame.js";
import {
  about,
  acceptanceCard,
  budgetCard,
  eventsCard,
  remediesCard,
  statusCard,
} from "./link-cards.js";
import { History } from "./link-history.js";
import { drawErosion, drawStatistics } from "./link-statistics.js";

const REFRESH_MS = 10_000;
const SLOW_REFRESH_MS = 300_000;
const SLOW_TIMEOUT_MS = 120_000;
const MOST_EVENTS = 1000;

const id = new URLSearchParams(location.search).get("id");
if (!id) location.replace("./");

const history = new History();
const redraws = new Map([["history", () => history.draw()]]);
let link;
let eventCount = 12;
let slowLoadedMs = -Infinity;

setTitle(id);
show(byId("name"), id);
const refresh = keepFresh(
  () => Promise.all([get(linkPath(id)), get("alerts", { link: id })]),
  draw,
  REFRESH_MS,
);
const redraw = () => redraws.forEach((each) => each());
addEventListener("theme", redraw);
matchMedia("(prefers-color-scheme: dark)").onchange = redraw;

function draw([found, { items: alerts }]) {
  link = found;
  byId("cards").hidden = false;
  show(byId("about"), about(link));
  show(byId("now"), statusCard(link));
  const past = el(
    "a",
    { href: `alerts?${new URLSearchParams({ link: id, all: true })}` },
    "This link's alert history",
  );
  show(byId("alerts"), stack(alerts.length ? alertFeed(alerts, refresh) : empty("None."), past));
  show(byId("budget"), budgetCard(link));
  show(byId("remedies"), remediesCard(link));
  history.update(link);
  if (performance.now() - slowLoadedMs > SLOW_REFRESH_MS) loadSlowCards();
}

async function loadSlowCards() {
  slowLoadedMs = performance.now();
  await loadCard("erosion", "clear-sky", { link: id }, (days) =>
    drawErosion(link, days, referenceActions()),
  );
  await loadCard("statistics", linkPath(id, "/stats"), {}, drawStatistics);
  await loadEvents();
  await loadCard("acceptance", linkPath(id, "/verification"), {}, (found) =>
    show(byId("acceptance"), acceptanceCard(found, reportLink())),
  );
}

async function loadCard(name, path, query, drawCard) {
  if (!byId(name).hasChildNodes()) show(byId(name), empty("Loading …"));
  try {
    const found = await get(path, query, SLOW_TIMEOUT_MS);
    redraws.set(name, () => drawCard(found));
    drawCard(found);
  } catch (error) {
    if (error.status === undefined) reportError(error);
    if (error.status === 0) slowLoadedMs = -Infinity; // try again as soon as the service is back
    show(byId(name), explain(error));
  }
}

function loadEvents() {
  const onMore = () => {
    eventCount = Math.min(4 * eventCount, MOST_EVENTS);
    loadEvents();
  };
  return loadCard("events", "events", { link: id, limit: eventCount }, (page) =>
    show(
      byId("events"),
      eventsCard(page, { onShow: showEvent, onMore: eventCount < MOST_EVENTS && onMore }),
    ),
  );
}

function showEvent({ start, length_s: lengthS }) {
  const [startMs, aroundMs] = [Date.parse(start), Math.max(1000 * lengthS, 600_000)];
  history.zoomTo(startMs - aroundMs, startMs + 1000 * lengthS + aroundMs);
  byId("history-title").scrollIntoView();
  byId("zoom-out").focus({ preventScroll: true });
}

function referenceActions() {
  const action = (name, label, explanation) =>
    button(`${label} …`, name, () =>
      confirmAction({
        title: `${label}: ${id}`,
        explanation: `${explanation} Erosion from the old reference is then no longer reported.`,
        label,
        act: async () => {
          await send("POST", linkPath(id, `/reference/${name}`));
          slowLoadedMs = -Infinity;
          refresh();
        },
      }),
    );
  return el(
    "div.row",
    action(
      "adopt",
      "Adopt today's loss",
      "Today's clear-sky loss becomes the reference, in both directions.",
    ),
    action(
      "reset",
      "Learn a new reference",
      "Both directions forget their reference, and learn one from the readings to come.",
    ),
  );
}

function reportLink() {
  const href = address(linkPath(id, "/verification"), { format: "html" });
  // A plain link cannot carry a token, so the report is then fetched and shown from memory.
  async function onclick(event) {
    if (!token()) return;
    event.preventDefault();
    const tab = open("", "_blank"); // at once: a browser allows it only straight after the click
    try {
      const report = await request("GET", href, { timeoutMs: SLOW_TIMEOUT_MS });
      tab.location = URL.createObjectURL(new Blob([report], { type: "text/html;charset=utf-8" }));
    } catch (error) {
      tab?.close();
      byId("acceptance").append(explain(error));
    }
  }
  return el("a", { href, target: "_blank", onclick }, "Open the printable acceptance report");
}
