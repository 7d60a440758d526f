// The link page's tables: status, events, budget, remedies and acceptance.

import { nowMs } from "./api.js";
import { button, el, empty, stack, table } from "./dom.js";
import {
  DIRECTIONS,
  WAYS,
  age,
  availability,
  duration,
  fixed,
  isAhead,
  known,
  mark,
  minute,
  reasons,
  signed,
  unknown,
  withUnit,
  words,
} from "./format.js";
import { marginBar, marginText, scaleDb, spareText } from "./margins.js";

const [dB, dBm] = [withUnit("dB"), withUnit("dBm")];
const VERDICT_TONES = { pass: "good", marginal: "warning", fail: "critical" };
const NO_CAUSE =
  "Where the cause is unknown, the design and the course of the fade do not tell rain from multipath.";
const ENDS = { a_to_b: ["a", "b"], b_to_a: ["b", "a"] };

export function about({ name, region, design, prediction }) {
  const frequency = design.frequency_ghz ?? prediction.directions.a_to_b.frequency_ghz;
  return [
    name,
    region,
    frequency && `${frequency} GHz ${design.polarisation ?? ""}`,
    prediction.length_km && `${fixed(prediction.length_km)} km`,
    `target ${prediction.availability_target_pct} %`,
    design.a_name && `a: ${design.a_name}`,
    design.b_name && `b: ${design.b_name}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function statusCard(link) {
  const sides = DIRECTIONS.map((direction) => link.directions[direction]);
  const row = (label, write) => [label, ...sides.map(write)];
  const measured = (label, write) =>
    row(label, (side) => el(side.stale ? "span.old" : "span", write(side)));
  const key = [
    el("span.key.now", "now"),
    " ",
    el("span.key.clear", "clear sky"),
    " ",
    el("span.key.required", "required"),
  ];
  const lastRead = (side) => {
    if (side.stale && isAhead(side.time, nowMs())) return mark("stale", "Dated in the future");
    const text = `${age(side.time, nowMs())} ago`;
    return side.stale ? mark("stale", `Stale: ${text}`) : text;
  };
  return stack(
    table(
      ["", "#a→b", "#b→a"],
      [
        row(el("span.muted", key), (side) => marginBar(side, scaleDb(sides))),
        measured("Margin", (side) => el("b", marginText(side, " dB"))),
        measured("Spare over required", (side) => spareText(side, " dB")),
        measured("Clear-sky margin", (side) => known(side, "clear_sky_margin_db", dB)),
        row("Required margin", (side) => known(side, "required_margin_db", dB)),
        measured("Erosion", (side) => known(side, "erosion_db", withUnit("dB", signed))),
        measured("Received level", (side) => known(side, "rsl_dbm", dBm)),
        measured("Far end's transmit level", (side) => known(side, "tsl_dbm", dBm)),
        measured("Modulation", (side) => known(side, "modulation", String)),
        measured("SNR", (side) => known(side, "snr_db", dB)),
        row("Last reading", (side) => known(side, "time", () => lastRead(side))),
      ],
    ),
    sides.some((side) => side.margin_is_lower_bound) &&
      el("p.muted", "≥: the link has power control, and its unused power is unknown."),
    reasons(sides, {
      margin_db: "Margin",
      clear_sky_margin_db: "Clear-sky margin",
      required_margin_db: "Required margin",
      erosion_db: "Erosion",
      rsl_dbm: "Received level",
      tsl_dbm: "Transmit level",
      modulation: "Modulation",
      snr_db: "SNR",
    }),
  );
}

export function eventsCard({ items, next }, { onShow, onMore }) {
  if (!items.length) return empty("No fade events have been found.");
  const rows = items.map((event) => [
    el(
      "button.linked",
      {
        "data-key": `${event.start} ${event.direction}`,
        title: "Show it in the chart",
        onclick: () => onShow(event),
      },
      minute(event.start),
    ),
    WAYS[event.direction],
    event.no_signal_s
      ? mark("critical", `no signal for ${duration(event.no_signal_s)}`)
      : known(event, "depth_db", dB),
    duration(event.length_s) + (event.end_seen ? "" : " or more"),
    [
      event.kind === "unknown" ? unknown(NO_CAUSE) : event.kind,
      event.in_maintenance && ", in maintenance",
    ],
  ]);
  return stack(
    table(["Start, UTC", "", "#Depth", "#Length", "Likely cause"], rows, { folding: true }),
    items.some((event) => event.kind === "unknown") && el("p.muted", NO_CAUSE),
    next && onMore && el("div", button("More events", "more", onMore)),
  );
}

export function budgetCard({ design, prediction }) {
  const plans = DIRECTIONS.map((direction) => prediction.directions[direction]);
  const row = (label, name, write) => [label, ...plans.map((plan) => known(plan, name, write))];
  const stated = (label, column, write) => {
    const values = DIRECTIONS.map((direction) => design[column(...ENDS[direction])]);
    const cells = values.map((value) =>
      value == null ? el("span.unknown", "not given") : write(value),
    );
    return values.some((value) => value != null) && [label, ...cells];
  };
  const optional = (label, name, write) =>
    plans.some((plan) => plan[name] !== null) && row(label, name, write);
  const bold = (write) => (value) => el("b", write(value));
  const loss = (value) => dB(-value);
  const differs = plans.some(
    (plan) => plan.computed_rsl_dbm !== null && plan.computed_rsl_dbm !== plan.design_rsl_dbm,
  );
  const rows = [
    optional("Transmit power", "design_tx_dbm", dBm),
    stated("Loss at the sender", (sender) => `${sender}_loss_db`, loss),
    stated("Sending antenna", (sender) => `${sender}_gain_dbi`, withUnit("dBi", signed)),
    optional("Free space", "free_space_loss_db", loss),
    optional("Gases", "gas_loss_db", loss),
    stated("Other loss", () => "other_loss_db", loss),
    stated("Receiving antenna", (_, receiver) => `${receiver}_gain_dbi`, withUnit("dBi", signed)),
    stated("Loss at the receiver", (_, receiver) => `${receiver}_loss_db`, loss),
    differs && row("Computed level", "computed_rsl_dbm", dBm),
    row("Design level", "design_rsl_dbm", bold(dBm)),
    row("Threshold", "threshold_dbm", dBm),
    plans.some((plan) => plan.power_reserve_db) && row("Power in reserve", "power_reserve_db", dB),
    row("Design margin", "design_margin_db", bold(dB)),
    row("Required margin", "required_margin_db", bold(dB)),
    row("Predicted availability", "availability_pct", availability),
    optional("Limited by", "limited_by", String),
  ];
  const notes = [
    ...prediction.warnings.map((text) => [mark("warning", "Check:"), " ", text]),
    ...prediction.assumptions,
  ];
  return stack(
    table(["", "#a→b", "#b→a"], rows.filter(Boolean)),
    reasons(plans, {
      design_rsl_dbm: "Design level",
      threshold_dbm: "Threshold",
      required_margin_db: "Required margin",
    }),
    notes.length > 0 &&
      el(
        "ul.reasons",
        notes.map((note) => el("li", note)),
      ),
  );
}

export function remediesCard({ outlook, prediction, directions }) {
  const target = prediction.availability_target_pct;
  return stack(
    DIRECTIONS.map((direction) => {
      const {
        basis,
        margin_db: margin,
        availability_pct: predicted,
        remedies,
      } = outlook[direction];
      if (predicted === null) {
        const { required_margin_db: required, unknown: why } = prediction.directions[direction];
        const lacking = margin === null ? "a margin" : required === null && "the required margin";
        const reason = lacking
          ? `It needs ${lacking}; the budget names the missing columns.`
          : why.availability_pct;
        return el("p", mark("neutral", `${WAYS[direction]} Unknown.`), " ", reason);
      }
      const isCurrent =
        basis === "measured" && !directions[direction].stale && !directions[direction].no_signal;
      const [tone, verb] =
        predicted < target
          ? ["warning", "Would miss"]
          : [isCurrent ? "good" : "neutral", "Would meet"];
      const source =
        basis === "design"
          ? "There is no clear-sky margin yet. The design margin"
          : `The ${isCurrent ? "" : "last known "}clear-sky margin`;
      const rows = remedies.map((remedy) => [
        remedy.description,
        availability(remedy.availability_pct),
        remedy.closes_gap ? mark("good", "enough") : mark("neutral", "not enough"),
      ]);
      return [
        el(
          "p",
          mark(tone, `${WAYS[direction]} ${verb} ${target} %.`),
          ` ${source} of ${dB(margin)} predicts ${availability(predicted)}.`,
        ),
        rows.length > 0 && table(["Remedy", "#Predicts:", ""], rows, { folding: true }),
      ];
    }),
  );
}

export function acceptanceCard(found, reportLink) {
  const verdict = (word) => mark(VERDICT_TONES[word] ?? "neutral", words(word));
  const way = (each) => WAYS[each.direction] ?? "both";
  const checks = found.checks.map((check) => [
    verdict(check.status),
    words(check.name),
    way(check),
    check.detail,
  ]);
  return stack(
    el("p", verdict(found.verdict), found.provisional && " (provisional)", " ", found.summary),
    found.from_time &&
      el("p.muted", `From ${minute(found.from_time)} to ${minute(found.to_time)} UTC.`),
    found.accepted &&
      el(
        "p",
        `Accepted on ${found.accepted.accepted_at.slice(0, 10)}, with the verdict ${found.accepted.verdict}.`,
      ),
    found.causes.length > 0 && [
      el("h3", "Possible causes"),
      el(
        "ul.feed",
        found.causes.map((cause) =>
          el(
            "li",
            el("b", `${cause.title} (${way(cause)})`),
            el("span.muted", cause.evidence),
            cause.remedy,
          ),
        ),
      ),
    ],
    checks.length > 0 &&
      el(
        "details",
        el("summary", "The checks"),
        table(["Result", "Check", "", "Detail"], checks, { folding: true }),
      ),
    el("p", reportLink),
  );
}
