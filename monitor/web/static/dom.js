// Builds the pages' elements. Text only ever becomes a text node, so no name can be markup.

export const byId = (id) => document.getElementById(id);
export const remPx = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/** `tag` may end in classes, as in "td.number". A plain object among the parts gives attributes. */
export function el(tag, ...parts) {
  const [name, ...classes] = tag.split(".");
  return fill(document.createElement(name), classes, parts);
}

export function svg(tag, ...parts) {
  const [name, ...classes] = tag.split(".");
  return fill(document.createElementNS("http://www.w3.org/2000/svg", name), classes, parts);
}

function fill(element, classes, parts) {
  for (const name of classes.filter(Boolean)) element.classList.add(name);
  for (const part of parts.flat(Infinity)) {
    if (part == null || part === false) continue;
    if (part.constructor !== Object) {
      element.append(part);
      continue;
    }
    for (const [name, value] of Object.entries(part)) {
      if (name === "onclick") element.onclick = value;
      else if (value != null) element.setAttribute(name, value);
    }
  }
  return element;
}

/**
 * Gives a container new content, and touches only what differs, so that an update does not take
 * away the focus, a selection or an open detail. `data-key` names what must not be mistaken for
 * its neighbour.
 */
export function show(container, ...parts) {
  const focusedKey = document.activeElement?.dataset?.key;
  patchChildren(container, el("div", parts));
  if (focusedKey && document.activeElement === document.body) {
    container
      .querySelector(`[data-key="${CSS.escape(focusedKey)}"]`)
      ?.focus({ preventScroll: true });
  }
}

function patchChildren(current, wanted) {
  const [old, fresh] = [[...current.childNodes], [...wanted.childNodes]];
  fresh.forEach((node, index) => (old[index] ? patch(old[index], node) : current.append(node)));
  old.slice(fresh.length).forEach((node) => node.remove());
}

function patch(current, wanted) {
  if (current.nodeName !== wanted.nodeName || current.dataset?.key !== wanted.dataset?.key) {
    current.replaceWith(wanted);
  } else if (current.nodeType === Node.TEXT_NODE) {
    if (current.data !== wanted.data) current.data = wanted.data;
  } else {
    for (const name of current.getAttributeNames()) {
      if (name !== "open" && !wanted.hasAttribute(name)) current.removeAttribute(name);
    }
    for (const { name, value } of wanted.attributes) {
      if (current.getAttribute(name) !== value) current.setAttribute(name, value);
    }
    current.onclick = wanted.onclick;
    patchChildren(current, wanted);
  }
}

/**
 * A heading that starts with "#" marks a column of numbers. On a phone, a folding table runs each
 * row together, and repeats the headings that end in ":".
 */
export function table(headings, rows, { folding = false } = {}) {
  const kind = (column) => (headings[column].startsWith("#") ? "number" : "");
  const text = (column) => headings[column].replace(/^#|:$/g, "");
  const label = (column) => ({
    "data-label": headings[column].endsWith(":") ? text(column) : null,
  });
  const head = headings.map((_, column) =>
    el(text(column) ? `th.${kind(column)}` : "td", text(column)),
  );
  const body = rows.map((row) =>
    el(
      "tr",
      row.map((cell, column) => el(`td.${kind(column)}`, label(column), cell)),
    ),
  );
  return el(
    "div.scroll",
    el(`table.${folding ? "folding" : ""}`, el("thead", el("tr", head)), el("tbody", body)),
  );
}

export function button(label, key, onclick, name) {
  return el("button", { type: "button", "data-key": key, onclick, "aria-label": name }, label);
}

export const linkAddress = (id) => `link?${new URLSearchParams({ id })}`;
export const linkTo = (id, key = id) => el("a", { href: linkAddress(id), "data-key": key }, id);
export const empty = (...parts) => el("p.empty", parts);
export const stack = (...parts) => el("div.stack", parts);
