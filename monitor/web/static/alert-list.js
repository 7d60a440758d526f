// Alerts with their buttons, for the alerts page and the link page.

import { nowMs, send } from "./api.js";
import { button, el, linkTo, table } from "./dom.js";
import { WAYS, age, mark, minute, moment, words } from "./format.js";
import { confirmAction } from "./frame.js";

const NAME_KEY = "fadewatch name";
const LENGTHS_H = {
  "1 hour": 1,
  "4 hours": 4,
  "12 hours": 12,
  "1 day": 24,
  "7 days": 168,
  "30 days": 720,
};

export const noteField = () => el("label", "Note", el("input", { name: "note" }));

export function lengthField() {
  const options = Object.entries(LENGTHS_H).map(([label, hours]) =>
    el("option", { value: 3600 * hours }, label),
  );
  return el("label", "For", el("select", { name: "duration_s" }, options));
}

export function alertTable(alerts, onChange) {
  const rows = alerts.map((alert) => [
    severityOf(alert),
    el("b.nowrap", words(alert.kind)),
    el("span.name", linkTo(alert.link, `link ${alert.id}`)),
    WAYS[alert.direction],
    [moment(alert.raised_at), el("div.muted.nowrap", lengthOf(alert))],
    [alert.summary, handlingOf(alert)],
    el("div.actions", actionsOf(alert, onChange)),
  ]);
  return table(["Severity", "Alert", "Link", "", "Raised, UTC", "What happened", ""], rows, {
    folding: true,
  });
}

export function alertFeed(alerts, onChange) {
  const item = (alert) =>
    el(
      "li",
      el(
        "div.row",
        severityOf(alert),
        el("b", words(alert.kind)),
        el(
          "span.muted",
          { title: alert.raised_at },
          `${WAYS[alert.direction]}, ${lengthOf(alert)}`,
        ),
        el("div.actions.last", actionsOf(alert, onChange)),
      ),
      el("div", el("span.muted", "At the time: "), alert.summary, handlingOf(alert)),
    );
  return el("ul.feed", alerts.map(item));
}

const severityOf = (alert) =>
  alert.cleared_at ? mark("no_alert", `Cleared ${alert.severity}`) : mark(alert.severity);

function lengthOf({ raised_at: raised, cleared_at: cleared }) {
  return cleared
    ? `lasted ${age(raised, Date.parse(cleared))}`
    : `open for ${age(raised, nowMs())}`;
}

function handlingOf({
  acknowledged_at: at,
  acknowledged_by: by,
  acknowledged_note: note,
  silenced_until: until,
}) {
  return [
    at &&
      el(
        "div.muted",
        `Acknowledged${by ? ` by ${by}` : ""} at ${minute(at)}${note ? `: ${note}` : ""}`,
      ),
    until && el("div.muted", `Silenced until ${minute(until)}`),
  ];
}

function actionsOf(alert, onChange) {
  if (alert.cleared_at) return [];
  const subject = `${words(alert.kind)} on ${alert.link}`;
  const action = (label, dialog) =>
    button(
      label,
      `${label} ${alert.id}`,
      () => {
        const { act, ...rest } = dialog(alert);
        confirmAction({
          title: subject,
          label,
          act: (values) => act(values).then(() => onChange()),
          ...rest,
        });
      },
      `${label}: ${subject}, ${WAYS[alert.direction]}`,
    );
  return [
    !alert.acknowledged_at && action("Acknowledge", acknowledging),
    !alert.silenced_until && action("Silence", silencing),
  ];
}

function acknowledging(alert) {
  return {
    explanation:
      "This shows others that the alert has been seen. It stays open until the fault ends.",
    fields: [
      el("label", "Your name", el("input", { name: "by", value: localStorage.getItem(NAME_KEY) })),
      noteField(),
    ],
    act: ({ by, note }) => {
      localStorage.setItem(NAME_KEY, by);
      return send("POST", `alerts/${alert.id}/acknowledge`, {
        json: { by: by.trim() || null, note: note || null },
      });
    },
  };
}

function silencing({ link, kind }) {
  const scopes = [
    el("option", { value: kind }, "This kind of alert on this link"),
    el("option", { value: "" }, "Every alert on this link"),
  ];
  return {
    explanation: "A silence holds notifications back. Alerts are still raised and shown.",
    fields: [
      el("label", "What", el("select", { name: "kind" }, scopes)),
      lengthField(),
      noteField(),
    ],
    act: (values) => {
      const json = {
        link,
        kind: values.kind || null,
        duration_s: Number(values.duration_s),
        note: values.note || null,
      };
      return send("POST", "silences", { json });
    },
  };
}
