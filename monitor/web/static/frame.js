// What every page does: its theme, its dialogs, and keeping itself up to date.

import { explain, forgetToken, mayAskAgain, nowMs, token } from "./api.js";
import { byId, show } from "./dom.js";
import { iso } from "./format.js";

const THEME_KEY = "fadewatch theme";
const root = document.documentElement;

root.dataset.theme = localStorage.getItem(THEME_KEY) ?? "";
byId("theme").onclick = () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme || system) === "dark" ? "light" : "dark";
  localStorage.setItem(THEME_KEY, root.dataset.theme);
  dispatchEvent(new Event("theme"));
};

byId("sign-out").hidden = !token();
byId("sign-out").onclick = () => {
  forgetToken();
  location.reload();
};

for (const cancel of document.querySelectorAll("[data-cancel]")) {
  cancel.onclick = () => cancel.closest("dialog").close("");
}

let [title, trouble] = [document.title, ""];

export function setTitle(text) {
  title = `${text} · Fadewatch`;
  setTrouble(trouble);
}

function setTrouble(text) {
  trouble = text;
  show(byId("trouble-text"), text);
  byId("trouble").hidden = !text;
  document.title = text ? `(!) ${title}` : title;
}

/**
 * Calls `load` now and again, and gives its result to `draw`, which may return a warning.
 * Returns a function that does so at once; an answer that it overtakes is dropped.
 */
export function keepFresh(load, draw, intervalMs) {
  let [turn, timer, updated] = [0, null, null];

  async function refresh() {
    const [own, startedMs] = [++turn, performance.now()];
    clearTimeout(timer);
    try {
      const data = await load();
      if (own !== turn) return;
      setTrouble(draw(data) ?? "");
      updated = iso(nowMs());
      byId("updated").textContent = `Updated ${updated.slice(11, 19)} UTC`;
      document.body.classList.remove("out-of-date");
    } catch (error) {
      if (own !== turn) return;
      if (error.status === undefined) reportError(error);
      const since =
        updated && `What you see is from ${updated.slice(0, 19).replace("T", " ")} UTC.`;
      setTrouble(`${error.message} ${since ?? ""}`);
      byId("retry").textContent = error.status === 401 ? "Enter it" : "Try now";
      document.body.classList.add("out-of-date");
    }
    // A slow service is asked less often, so that open pages do not crowd out its real work.
    const waitMs = Math.max(intervalMs, Math.min(5 * (performance.now() - startedMs), 30_000));
    timer = setTimeout(() => document.hidden || refresh(), waitMs);
  }

  byId("retry").onclick = () => {
    mayAskAgain();
    refresh();
  };
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  refresh();
  return refresh;
}

/** Asks before a change. The dialog stays open, with the reason, if `act` fails. */
export function confirmAction({ title, explanation, fields = [], label, act }) {
  const dialog = byId("action-dialog");
  const [form, submit, failure] = ["form", ".main", ".error"].map((each) =>
    dialog.querySelector(each),
  );
  byId("action-title").textContent = title;
  dialog.querySelector(".explanation").textContent = explanation;
  dialog.querySelector(".fields").replaceChildren(...fields);
  failure.replaceChildren();
  submit.textContent = label;
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await act(Object.fromEntries(new FormData(form)));
      dialog.close();
    } catch (error) {
      failure.replaceChildren(explain(error));
    }
    submit.disabled = false;
  };
  dialog.showModal();
}
