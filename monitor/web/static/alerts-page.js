// Open and past alerts, and the silences and maintenance that hold them back.

import { alertTable, lengthField, noteField } from "./alert-list.js";
import { explain, get, nowMs, send } from "./api.js";
import { button, byId, el, empty, linkTo, show, table } from "./dom.js";
import { keepInAddress } from "./filters.js";
import { moment, words } from "./format.js";
import { confirmAction, keepFresh } from "./frame.js";

const PAGE_SIZE = 100;
const REFRESH_MS = 5000;

const filters = keepInAddress(byId("filters"), () => refresh());
const refresh = keepFresh(load, draw, REFRESH_MS);

byId("newest").onclick = () => filters.set();
byId("new-window").onclick = planMaintenance;

function load() {
  // A mistyped link is no fault of the service.
  const alerts = get("alerts", { ...filters.values(), limit: PAGE_SIZE }).catch((error) => {
    if (error.status !== 404 && error.status !== 422) throw error;
    return { items: [], error };
  });
  return Promise.all([alerts, get("silences"), get("maintenance")]);
}

function draw([alerts, silences, windows]) {
  const { all, cursor, link, kind } = filters.values();
  const none = `There are no ${all ? "" : "open "}alerts${link || kind ? " that match" : ""}.`;
  show(
    byId("alerts"),
    alerts.items.length
      ? alertTable(alerts.items, refresh)
      : alerts.error
        ? explain(alerts.error)
        : empty(none),
  );
  byId("newest").disabled = !cursor;
  byId("older").disabled = !alerts.next;
  byId("older").onclick = () => {
    filters.set({ cursor: alerts.next });
    scrollTo(0, 0);
  };
  const list = (page, headings, row) => [
    page.items.length ? table(headings, page.items.map(row), { folding: true }) : empty("None."),
    page.next && el("p.muted", "Only the newest are shown."),
  ];
  show(byId("silences"), list(silences, ["Link", "Alert", "Until, UTC:", "Note", "#"], silenceRow));
  show(byId("maintenance"), list(windows, ["Links", "From, UTC:", "To:", "Note", "#"], windowRow));
}

function change(title, explanation, label, act, fields) {
  confirmAction({
    title,
    explanation,
    label,
    fields,
    act: (values) => act(values).then(() => refresh()),
  });
}

function silenceRow({ id, link, kind, until, note }) {
  const end = () =>
    change("End the silence", "Its alerts notify again.", "End silence", () =>
      send("DELETE", `silences/${id}`),
    );
  return [
    link === null ? "Every link" : linkTo(link, `silenced ${id}`),
    kind ? words(kind) : "Every kind",
    moment(until),
    note,
    button("End", `silence ${id}`, end),
  ];
}

function windowRow({ id, link, region, from, to, note }) {
  const end = () =>
    change("End the maintenance", "What has passed of it stays maintenance.", "End now", () =>
      send("POST", `maintenance/${id}/end`),
    );
  const callOff = () =>
    change("Call off the maintenance", "The window is removed.", "Call off", () =>
      send("DELETE", `maintenance/${id}`),
    );
  return [
    link !== null
      ? linkTo(link, `maintained ${id}`)
      : region !== null
        ? `Region ${region}`
        : "Every link",
    moment(from),
    moment(to),
    note,
    Date.parse(from) <= nowMs()
      ? button("End", `window ${id}`, end)
      : button("Call off", `plan ${id}`, callOff),
  ];
}

function planMaintenance() {
  const scopes = [
    el("option", { value: "link" }, "A link"),
    el("option", { value: "region" }, "A region"),
  ];
  const fields = [
    el("label", "What", el("select", { name: "scope" }, scopes)),
    el(
      "label",
      "Its id or name",
      el("input", { name: "name", required: "", value: filters.values().link }),
    ),
    el("label", "From (UTC; empty is now)", el("input", { name: "from", type: "datetime-local" })),
    lengthField(),
    noteField(),
  ];
  const plan = ({ scope, name, from, duration_s: length, note }) =>
    send("POST", "maintenance", {
      json: { [scope]: name, from: from || null, duration_s: Number(length), note: note || null },
    });
  const explanation =
    "In the window no alert is raised, and readings count for no reference or statistic.";
  change("Plan maintenance", explanation, "Plan it", plan, fields);
}
