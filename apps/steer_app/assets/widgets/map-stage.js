// What the charts of the Distances, Relations and Subtopics views share: an SVG that fills its
// element, text that fits, zooming, and drags. Nothing here talks to the server.

export const clamp = (value, low, high) => (low > high ? (low + high) / 2 : Math.min(Math.max(value, low), high));
export const percent = (share) => (share < 0.001 ? "<0.1%" : `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`);

export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function shape(parent, tag, attributes = {}, text = "") {
  const element = set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.textContent = text;
  return parent.appendChild(element);
}

export function html(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

export function textWidth(text, size = 12, weight = 400) {
  const key = `${size} ${weight} ${text}`;
  if (!widths.has(key)) {
    ruler.font = `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;
    widths.set(key, ruler.measureText(text).width);
  }
  return widths.get(key);
}

// As much of a text as fits: whole items of a list if possible, and else with an ellipsis.
export function fitted(text, room, size, weight) {
  const items = text.split(", ");
  while (items.length > 1 && textWidth(items.join(", "), size, weight) > room) items.pop();
  const width = textWidth(items.join(", "), size, weight);
  if (width <= room) return items.join(", ");
  const letters = [...items[0]];
  const kept = Math.floor((letters.length * (room - size)) / width);
  return kept < 2 ? "" : `${letters.slice(0, kept).join("")}…`;
}

// Rectangles are {x, y, w, h}, with x and y at the middle.
export const overlap = (a, b) => Math.abs(a.x - b.x) < (a.w + b.w) / 2 - 1 && Math.abs(a.y - b.y) < (a.h + b.h) / 2 - 1;

export class Stage {
  constructor(node, label, draw) {
    Object.assign(this, { node, draw, width: 0, height: 0, k: 1, x: 0, y: 0 });
    this.svg = shape(node, "svg", { role: "group", "aria-label": label, "font-size": 12 });
    new ResizeObserver(() => this.redraw()).observe(node);
  }

  redraw() {
    const { clientWidth: width, clientHeight: height } = this.node;
    if (!width || !height) return;
    Object.assign(this, { width, height });
    this.x = clamp(this.x, width * (1 - this.k), 0);
    this.y = clamp(this.y, height * (1 - this.k), 0);
    set(this.svg, { viewBox: `0 0 ${width} ${height}` });
    if (this.buttons) this.buttons.forEach((button, i) => (button.disabled = this.k === (i ? 1 : this.deepest)));
    this.draw();
  }

  redrawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.redraw());
  }

  point(event) {
    const { left, top } = this.svg.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  zoomBy(factor, { x, y } = { x: this.width / 2, y: this.height / 2 }) {
    const k = clamp(this.k * factor, 1, this.deepest);
    Object.assign(this, { x: x - ((x - this.x) * k) / this.k, y: y - ((y - this.y) * k) / this.k, k });
    this.redrawSoon();
  }

  panBy(dx, dy) {
    Object.assign(this, { x: this.x + dx, y: this.y + dy });
    this.redrawSoon();
  }

  // The wheel, three buttons and the arrow keys.
  allowZoom(deepest) {
    this.deepest = deepest;
    const row = html(this.node, "div", { className: "map-zoom row tight" });
    this.buttons = [["+", "Zoom in", 1.6], ["−", "Zoom out", 1 / 1.6], ["Fit", "Fit everything", 0]].map(([textContent, title, factor]) =>
      html(row, "button", { type: "button", className: "small", textContent, title, ariaLabel: title, onclick: () => this.zoomBy(factor) }),
    );
    this.svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.point(event));
    }, { passive: false });
    this.svg.setAttribute("tabindex", 0);
    this.node.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.panBy(...step);
    });
  }

  // `start(event, point)` returns {click, move, drop, finish}, each optional; with no `move`, a
  // drag pans. Escape gives up: only `finish` is called.
  onPress(start) {
    this.svg.addEventListener("pointerdown", (down) => {
      if (down.button || this.pressed) return;
      const first = this.point(down);
      const gesture = start(down, first);
      const over = new AbortController();
      const on = (name, listener) => window.addEventListener(name, listener, { signal: over.signal });
      let last = null;
      const finish = () => {
        over.abort();
        this.pressed = false;
        gesture.finish?.();
      };
      this.pressed = true;
      on("pointermove", (event) => {
        const here = this.point(event);
        if (!last && Math.hypot(here.x - first.x, here.y - first.y) < 4) return;
        if (gesture.move) gesture.move(here);
        else this.panBy(here.x - (last ?? first).x, here.y - (last ?? first).y);
        last = here;
      });
      on("pointerup", () => {
        (last ? gesture.drop : gesture.click)?.(last);
        finish();
      });
      on("pointercancel", finish);
      on("keydown", (event) => event.key === "Escape" && finish());
    });
  }

  // Words beside a point, or none.
  say(text, point) {
    this.tip ??= html(this.node, "div", { className: "map-tip small", role: "status" });
    Object.assign(this.tip, { hidden: !text, textContent: text ?? "" });
    if (!text) return;
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const top = point.y + 18 + height > this.height ? point.y - height - 18 : point.y + 18;
    this.tip.style.translate = `${clamp(point.x + 12, 0, this.width - width)}px ${top}px`;
  }

  // Calls `show(word)` as a word listed beside the chart is pointed at or focused, and with nothing after.
  onListedWord(show) {
    const view = this.node.closest(".map-split");
    const listener = ({ target }) => show(target.closest("[data-word]")?.dataset.word);
    for (const name of ["pointerover", "focusin"]) view.addEventListener(name, listener);
    for (const name of ["pointerleave", "dragstart"]) view.addEventListener(name, () => show());
  }
}

// The attributes by which the page lets a listed word be dropped on a topic.
export const wordTarget = (topic) => ({ "data-topic": topic, "data-drop": "drop_word", "data-accept": "word", "data-drop-args": JSON.stringify({ topic }) });
