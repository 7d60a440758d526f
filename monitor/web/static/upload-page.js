// Upload a link file: a dry run first, and then the import of those very bytes.

import { send } from "./api.js";
import { byId, el, show, stack, table } from "./dom.js";
import { count, mark, minute, plural } from "./format.js";
import "./frame.js";

const MOST_ROWS = 200;
const TYPES = {
  csv: "text/csv",
  json: "application/json",
  yaml: "application/yaml",
  yml: "application/yaml",
};
const CHANGES = { revised: "New revision", updated: "Changed in place", created: "New link" };

const [form, result] = [byId("upload"), byId("result")];
let turn = 0;

form.oninput = (event) => {
  // A preview made with other options must not be imported.
  turn += 1;
  result.hidden = true;
  if (event.target.matches("textarea, input:not([type])")) waitForTyping();
  else preview();
};
form.onsubmit = (event) => event.preventDefault();
// Choosing the same file again, after mending it, would otherwise be no change.
form.elements.file.onclick = (event) => (event.target.value = "");

let timer;
function waitForTyping() {
  clearTimeout(timer);
  timer = setTimeout(preview, 600);
}

function present(...parts) {
  show(result, parts);
  result.hidden = false;
}

async function preview() {
  const own = ++turn;
  const { file, column, ...options } = Object.fromEntries(new FormData(form));
  if (!file.name) return;
  present(el("p.muted", `Checking ${file.name} …`));
  try {
    const upload = {
      body: await file.arrayBuffer(),
      type: TYPES[file.name.split(".").pop().toLowerCase()] ?? "application/octet-stream",
      query: { ...options, column: column.split("\n").map((line) => line.trim()) },
    };
    const found = await send("POST", "links/import", {
      ...upload,
      query: { ...upload.query, dry_run: true },
    });
    if (own === turn) present(previewOf(found, file.name, upload));
  } catch (error) {
    if (own === turn) present(refusalOf(error));
  }
}

async function store(upload) {
  form.inert = true;
  present(el("p.muted", "Importing …"));
  try {
    const saved = await send("POST", "links/import", upload);
    present(
      el("h2", mark("good", "Imported")),
      el("p", tally(saved)),
      el("a", { href: "./" }, "See the fleet"),
    );
    form.reset();
  } catch (error) {
    present(refusalOf(error, error.status === 0 || error.status >= 500));
  }
  form.inert = false;
  result.focus();
}

const tally = ({ created, revised, updated, unchanged }) =>
  `${count(created)} new, ${count(revised)} revised, ${count(updated)} changed in place, ${count(unchanged)} unchanged.`;

const rest = (items) =>
  items.length > MOST_ROWS && el("p.muted", `And ${count(items.length - MOST_ROWS)} more.`);

function previewOf(found, name, upload) {
  // What alters an existing link matters most.
  const changes = Object.keys(CHANGES).flatMap((kind) =>
    found.changes.filter((each) => each.change === kind),
  );
  const rows = changes
    .slice(0, MOST_ROWS)
    .map((change) => [
      el("b", change.id),
      el("span.nowrap", CHANGES[change.change]),
      change.valid_from ? el("span.nowrap", minute(change.valid_from)) : "all history",
      valuesOf(change),
    ]);
  return stack(
    el(
      "div.row",
      el("h2.grow", `Preview of ${name}`),
      changes.length > 0 &&
        el(
          "button.main",
          { onclick: () => store(upload) },
          `Import ${plural(changes.length, "change")}`,
        ),
    ),
    el(
      "p",
      tally(found),
      changes.length ? " Nothing is stored yet." : " There is nothing to import.",
    ),
    found.warnings.length > 0 && [
      el("h3", mark("warning", plural(found.warnings.length, "warning"))),
      el(
        "ul",
        found.warnings.slice(0, MOST_ROWS).map((text) => el("li", text)),
      ),
      rest(found.warnings),
    ],
    changes.length > 0 &&
      table(["Link", "Change", "From (UTC):", "Values"], rows, { folding: true }),
    rest(changes),
    understandingOf(found.file),
  );
}

function valuesOf({ change, values }) {
  const entries = Object.entries(values);
  const pairs = (write) =>
    entries.map(([column, value]) => el("div", el("span.muted", `${column} `), write(value)));
  if (change === "created") {
    return el(
      "details",
      el("summary", plural(entries.length, "value")),
      pairs((value) => String(value.new)),
    );
  }
  return pairs((value) => [`${value.old ?? "empty"} → `, el("b", `${value.new ?? "empty"}`)]);
}

function understandingOf({ format, encoding, sheet, columns, unused }) {
  const how = [format, encoding, sheet && `sheet ${sheet}`].filter(Boolean).join(", ");
  const rows = columns.map(({ heading, column, unit }) => [heading, column, unit]);
  rows.push(...unused.map((heading) => [heading, el("span.unknown", "not used"), null]));
  return el(
    "details",
    el("summary", `Read as ${how}`),
    table(["Heading in the file", "Read as", "Unit"], rows),
  );
}

function refusalOf({ message, problems = [] }, isOutcomeUnknown = false) {
  const rows = problems
    .slice(0, MOST_ROWS)
    .map(({ line, column, message: text }) => [line, column, text]);
  return stack(
    el(
      "h2",
      mark("critical", isOutcomeUnknown ? "The import was not confirmed" : "Nothing was imported"),
    ),
    el("p", message, isOutcomeUnknown && " Choose the file again to see what is still to change."),
    rows.length > 0 && table(["Line:", "Column:", "Problem"], rows, { folding: true }),
    rest(problems),
  );
}
