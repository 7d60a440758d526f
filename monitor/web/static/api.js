// Calls the API. Addresses are relative, so the pages also work under a proxy's prefix.

import { byId, el } from "./dom.js";

const TOKEN_KEY = `fadewatch token ${new URL(".", location).pathname}`;
const READ_TIMEOUT_MS = 20_000;

export class ApiError extends Error {
  /** `status` is 0 where no answer came. */
  constructor(message, status, problems = []) {
    super(message);
    Object.assign(this, { status, problems });
  }
}

let question = null; // one dialog serves every request that waits for a token
let offer = null; // a token that has been typed, and not yet answered
let wasRefused = false;
let isDeclined = false;
let clockOffsetMs = 0;

export const token = () => sessionStorage.getItem(TOKEN_KEY) ?? localStorage.getItem(TOKEN_KEY);
export const mayAskAgain = () => (isDeclined = false);

/** By the service's clock: a wall screen's own may be wrong. */
export const nowMs = () => Date.now() + clockOffsetMs;

export function forgetToken() {
  sessionStorage.removeItem(TOKEN_KEY);
  localStorage.removeItem(TOKEN_KEY);
}

export function address(path, query = {}) {
  const pairs = Object.entries(query)
    .flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
    .filter(([, value]) => value != null && value !== "");
  return `api/v1/${path}${pairs.length ? "?" : ""}${new URLSearchParams(pairs)}`;
}

export const linkPath = (id, below = "") => `links/${encodeURIComponent(id)}${below}`;

export async function get(path, query, timeoutMs) {
  return JSON.parse(await request("GET", address(path, query), { timeoutMs }));
}

export async function send(method, path, { query, json, body, type } = {}) {
  if (json) [body, type] = [JSON.stringify(json), "application/json"];
  const text = await request(method, address(path, query), { body, type });
  return text ? JSON.parse(text) : null;
}

/** Gives the answer's text, and asks for a token for as long as the service wants one. */
export async function request(method, url, options = {}) {
  const isRead = method === "GET";
  const tokenToTry = () => offer?.token ?? token();
  for (;;) {
    const tried = tokenToTry();
    const { status, text } = await attempt(method, url, tried, options);
    if (offer?.token === tried) {
      wasRefused = status === 401;
      if (!wasRefused) keep(offer); // only now, so that a wrong token never replaces one that reads
      offer = null;
    }
    if (status < 300) return text;
    if (status !== 401) throw refusal(status, text);
    if (tried !== tokenToTry()) continue;
    if (isRead && isDeclined) throw new ApiError("The service needs a token.", 401);
    question ??= askForToken(isRead).finally(() => (question = null));
    if (!(await question)) {
      isDeclined ||= isRead;
      throw new ApiError(`The service needs ${isRead ? "a" : "the write"} token.`, 401);
    }
  }
}

async function attempt(method, url, bearer, { body, type, timeoutMs = READ_TIMEOUT_MS }) {
  const headers = {
    ...(bearer && { Authorization: `Bearer ${bearer}` }),
    ...(type && { "Content-Type": type }),
  };
  // Giving up on a write would leave its outcome unknown.
  const signal = method === "GET" ? AbortSignal.timeout(timeoutMs) : null;
  try {
    const response = await fetch(url, { method, headers, body, signal, cache: "no-store" });
    const offsetMs = Date.parse(response.headers.get("Date")) - Date.now();
    clockOffsetMs = Math.abs(offsetMs) > 5000 ? offsetMs : 0;
    return { status: response.status, text: await response.text() };
  } catch {
    throw new ApiError("The service does not answer.", 0);
  }
}

function refusal(status, text) {
  try {
    const { detail, problems } = JSON.parse(text);
    if (typeof detail === "string") return new ApiError(detail, status, problems);
  } catch {
    // It is a proxy's own error page.
  }
  return new ApiError(`The service answers with status ${status}.`, status);
}

function keep({ token: value, remember }) {
  forgetToken();
  (remember ? localStorage : sessionStorage).setItem(TOKEN_KEY, value);
  byId("sign-out").hidden = false;
}

function askForToken(isRead) {
  const dialog = byId("token-dialog");
  const form = dialog.querySelector("form");
  byId("token-title").textContent = isRead
    ? "Enter the read or write token"
    : "Enter the write token";
  form.querySelector(".error").textContent = wasRefused ? "That token was refused." : "";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      const { token: typed, remember } = form.elements;
      if (dialog.returnValue) offer = { token: typed.value.trim(), remember: remember.checked };
      [typed.value, wasRefused] = ["", false];
      resolve(Boolean(dialog.returnValue));
    };
  });
}

export function explain(error) {
  const details = (error.problems ?? []).map(({ column, message }) =>
    column ? `${column}: ${message}` : message,
  );
  return el("p.error", [error.message, ...details].join(" "));
}
