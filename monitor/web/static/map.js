// The links drawn from their coordinates. It has no tiles, so it needs no internet.
// Each condition is one path, which keeps ten thousand links quick. Its pixels grow with the text.

import { linkAddress, remPx, show, svg } from "./dom.js";
import { SHAPES, count, words } from "./format.js";

const LAYERS = ["no_alert", "no_data", "info", "stale", "warning", "critical"]; // the worst on top
const KM_A_DEGREE = 111.2;
const MOST_LABELS = 40;
const MOST_WITH_SITES = 500;
const REACH_PX = 12;
const PX_A_REM = 13.5;
const KEY_STEPS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class LinkMap {
  #element;
  #hops = []; // with ends in Mercator degrees
  #visible = []; // with ends in pixels
  #view = null; // null while it follows the links
  #label = svg("text", { x: 8, y: "1.4em" });

  constructor(element) {
    this.#element = element;
    let [dragFrom, dragged] = [null, 0];
    element.onpointerdown = (event) => {
      [dragFrom, dragged] = [event, 0];
      element.setPointerCapture(event.pointerId);
    };
    element.onpointermove = (event) => {
      if (!dragFrom) return this.#point(this.#nearest(event));
      const [right, down] = [event.clientX - dragFrom.clientX, event.clientY - dragFrom.clientY];
      [dragFrom, dragged] = [event, dragged + Math.hypot(right, down)];
      this.#move(right / screenPx(), down / screenPx());
    };
    element.onpointerup = (event) => {
      const hop = dragFrom && dragged < 4 && event.button === 0 && this.#nearest(event);
      dragFrom = null;
      if (hop) location.assign(linkAddress(hop.id));
    };
    element.onpointercancel = () => (dragFrom = null);
    element.onpointerleave = () => this.#point(null);
    element.onkeydown = (event) => {
      if (!KEY_STEPS[event.key]) return;
      event.preventDefault();
      this.#move(...KEY_STEPS[event.key].map((step) => 40 * step));
    };
    new ResizeObserver(() => this.#draw()).observe(element);
  }

  show(lines) {
    // A fleet on both sides of 180° must not be torn apart.
    const lons = lines.flatMap((line) => [line[3], line[5]]);
    const wraps = lons.some((lon) => lon < -90) && lons.every((lon) => Math.abs(lon) > 90);
    const project = (lat, lon) => [wraps && lon < 0 ? lon + 360 : lon, -mercator(lat)];
    this.#hops = lines.map(([id, condition, aLat, aLon, bLat, bLon]) => ({
      id,
      condition,
      a: project(aLat, aLon),
      b: project(bLat, bLon),
    }));
    this.#draw();
  }

  zoom(factor) {
    const view = this.#currentView();
    this.#look({ ...view, pxADegree: Math.min(Math.max(view.pxADegree * factor, 0.5), 1e6) });
  }

  fit() {
    this.#look(null);
  }

  #move(rightPx, downPx) {
    const { x, y, pxADegree } = this.#currentView();
    this.#look({ x: x - rightPx / pxADegree, y: y - downPx / pxADegree, pxADegree });
  }

  #look(view) {
    this.#view = this.#hops.length ? view : null;
    this.#draw();
  }

  #currentView() {
    if (this.#view) return this.#view;
    const ends = this.#hops.flatMap((hop) => [hop.a, hop.b]);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      ends.reduce(
        ([low, high], end) => [Math.min(low, end[axis]), Math.max(high, end[axis])],
        [1e9, -1e9],
      ),
    );
    const [width, height] = this.#size();
    const scale = Math.min(width / (right - left + 0.005), height / (bottom - top + 0.005));
    return { x: (left + right) / 2, y: (top + bottom) / 2, pxADegree: 0.84 * scale };
  }

  #size() {
    return [this.#element.clientWidth / screenPx(), this.#element.clientHeight / screenPx()];
  }

  #draw() {
    const [width, height] = this.#size();
    if (!this.#hops.length || !width) {
      this.#visible = [];
      return show(this.#element);
    }
    const view = this.#currentView();
    const toPx = ([x, y]) => [
      Math.round(10 * (width / 2 + (x - view.x) * view.pxADegree)) / 10,
      Math.round(10 * (height / 2 + (y - view.y) * view.pxADegree)) / 10,
    ];
    const overlaps = (one, other, size) =>
      Math.max(one, other) >= 0 && Math.min(one, other) <= size;
    const hops = this.#hops
      .map((hop) => ({ ...hop, a: toPx(hop.a), b: toPx(hop.b) }))
      .filter(({ a, b }) => overlaps(a[0], b[0], width) && overlaps(a[1], b[1], height));
    const isCrowded = hops.length > MOST_WITH_SITES;
    this.#visible = hops;
    this.#element.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.#element.classList.toggle("crowded", isCrowded);
    this.#element.replaceChildren(
      svg("path.sites", { d: isCrowded ? "" : hops.map(({ a, b }) => `M${a}h0M${b}h0`).join("") }),
      ...LAYERS.map((name) =>
        layer(
          name,
          hops.filter((hop) => hop.condition === name),
        ),
      ),
      labels(hops, width),
      ruler(view, height),
      this.#label,
    );
  }

  #nearest(event) {
    const box = this.#element.getBoundingClientRect();
    const point = [event.clientX - box.left, event.clientY - box.top].map((px) => px / screenPx());
    let [nearest, least] = [null, REACH_PX];
    for (const hop of this.#visible) {
      const distance = distancePx(point, hop);
      if (distance < least) [nearest, least] = [hop, distance];
    }
    return nearest;
  }

  #point(hop) {
    this.#label.textContent = hop ? `${hop.id}: ${words(hop.condition)}` : "";
    this.#element.classList.toggle("pointing", hop !== null);
  }
}

const screenPx = () => remPx() / PX_A_REM;
const radians = (degrees) => (degrees * Math.PI) / 180;
const mercator = (lat) =>
  (Math.asinh(Math.tan(radians(Math.min(Math.max(lat, -85), 85)))) * 180) / Math.PI;
const middle = ({ a, b }) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

function layer(name, hops) {
  const isCalm =
    name === "no_alert" || (hops.length > MOST_WITH_SITES && ["no_data", "stale"].includes(name));
  const marked = isCalm ? [] : hops;
  return svg(
    `g.${name}`,
    svg("path.hops", { d: hops.map(({ a, b }) => `M${a}L${b}`).join("") }),
    svg("path.shape", { d: marked.map((hop) => `M${middle(hop)}${SHAPES[name]}`).join("") }),
  );
}

/** The worst links get theirs first, and one that would overlap another is left out. */
function labels(hops, widthPx) {
  const group = svg("g");
  if (hops.length > MOST_LABELS) return group;
  const taken = [];
  for (const hop of hops.toSorted(
    (p, q) => LAYERS.indexOf(q.condition) - LAYERS.indexOf(p.condition),
  )) {
    const text = hop.id.length > 20 ? `${hop.id.slice(0, 19)}…` : hop.id;
    const [[x, y], length] = [middle(hop), 0.55 * PX_A_REM * text.length];
    const isFree = (left) =>
      left > 0 &&
      left + length < widthPx &&
      taken.every(
        (box) => Math.abs(box.y - y) > PX_A_REM || left > box.right || left + length < box.left,
      );
    const left = [x + 9, x - 9 - length].find(isFree);
    if (left === undefined) continue;
    taken.push({ left: Math.min(left, x - 6), right: Math.max(left + length, x + 6), y });
    const anchor = left > x ? { x: left } : { x: x - 9, "text-anchor": "end" };
    group.append(svg("text", anchor, { y, dy: "0.35em" }, text));
  }
  return group;
}

function ruler({ y, pxADegree }, heightPx) {
  const kmAPx = KM_A_DEGREE / Math.cosh(radians(y)) / pxADegree;
  const power = 10 ** Math.floor(Math.log10(100 * kmAPx));
  const lengthKm = power * ([5, 2].find((step) => step * power <= 100 * kmAPx) ?? 1);
  return svg(
    "g",
    svg("path.ruler", { d: `M10 ${heightPx - 14}v4h${lengthKm / kmAPx}v-4` }),
    svg("text", { x: 16 + lengthKm / kmAPx, y: heightPx - 9 }, `${count(lengthKm)} km`),
  );
}

function distancePx([x, y], { a, b }) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(x - a[0] - share * dx, y - a[1] - share * dy);
}
