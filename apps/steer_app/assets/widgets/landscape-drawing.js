// Draws the landscape as SVG, and holds the camera. Map coordinates run from 0 to 1.

import { overlap, Plan, STEPS } from "./landscape-labels.js";

const GLIDE = 650; // ms
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const node = parent.appendChild(drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag));
  return set(node, attributes, text);
}

export function set(node, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  if (text !== undefined && node.textContent !== text) node.textContent = text;
  return node;
}

// Keeps a parent's children in step with a list, by key.
function sync(parent, items, key, make, update) {
  const old = parent.byKey ?? new Map();
  parent.byKey = new Map(items.map((item) => [key(item), old.get(key(item)) ?? make(item)]));
  for (const [name, node] of old) if (!parent.byKey.has(name)) node.remove();
  for (const item of items) update(parent.byKey.get(key(item)), item);
}

export class Drawing {
  camera = { zoom: 1, x: 0.5, y: 0.5 }; // the map point in the middle of the view
  size = [1, 1];
  spacing = 1;
  terms = new Map();
  plans = [];
  shown = new Map(); // the labels on screen, by name
  hovered = null;
  held = null; // {name, x, y, scale}: a label in the hand, or waiting for its edit
  target = null; // the region that a drop would go to
  ties = []; // the names that a moved pin would be related to

  constructor(stage, afterFrame) {
    Object.assign(this, { stage, afterFrame });
    this.svg = add(stage, "svg", { tabindex: 0, role: "application", "aria-label": "Term landscape. Arrow keys choose a term." });
    for (const layer of ["cells", "lines", "badges", "marks", "labels"]) this[layer] = add(this.svg, "g", { class: layer });
    this.handle = add(this.svg, "circle", { class: "handle", r: 6 });
    this.cards = add(stage, "div", { class: "passages" });
  }

  show(props = this.props) {
    this.props = props;
    const pins = new Map(props.pins);
    this.plans = props.regions.map((region) => new Plan(region, pins, this.size, this.spacing));
    this.terms = new Map(this.plans.flatMap((plan) => plan.terms.map((term) => [term.name, term])));
    const pinned = [...this.terms.values()].filter((term) => term.pinned);
    for (const plan of this.plans) plan.pinned = pinned;
    this.glide();
  }

  // Let the labels, and the camera if one is given, travel from where they are now.
  glide(camera) {
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const now = still ? -Infinity : performance.now();
    this.motion = { since: now, from: new Map([...this.shown].map(([name, label]) => [name, label.at])) };
    if (camera) this.flight = { since: now, from: this.camera, to: this.bounded(camera) };
    this.redraw();
  }

  bounded({ zoom, x, y }) {
    zoom = clamp(zoom, 1, STEPS.at(-1));
    return { zoom, x: clamp(x, 0.5 / zoom, 1 - 0.5 / zoom), y: clamp(y, 0.5 / zoom, 1 - 0.5 / zoom) };
  }

  look(camera) {
    this.flight = null;
    this.camera = this.bounded(camera);
    this.redraw();
  }

  toScreen(x, y) {
    const { camera, size } = this;
    return [((x - camera.x) * camera.zoom + 0.5) * size[0], ((y - camera.y) * camera.zoom + 0.5) * size[1]];
  }

  toMap(x, y) {
    const { camera, size } = this;
    return [(x / size[0] - 0.5) / camera.zoom + camera.x, (y / size[1] - 0.5) / camera.zoom + camera.y];
  }

  get step() {
    return STEPS.findLastIndex((zoom) => zoom <= this.camera.zoom + 1e-6);
  }

  // The zooms at which lesser terms, and then passages, appear.
  get levels() {
    const close = STEPS.find((zoom) => zoom >= Math.max(3, Math.sqrt(this.plans.length))) ?? STEPS.at(-1);
    return [1, STEPS[Math.ceil(STEPS.indexOf(close) / 2)], close];
  }

  get level() {
    return this.camera.zoom >= this.levels[2] - 1e-6 ? 2 : Math.min(this.step, 1);
  }

  get inSight() {
    const [[left, top], [right, bottom]] = [this.toMap(0, 0), this.toMap(...this.size)];
    return this.plans.filter(({ bounds }) => bounds[0] < right && bounds[2] > left && bounds[1] < bottom && bounds[3] > top);
  }

  // A term, its parent, and so on up to the star.
  lineage(name) {
    const term = this.terms.get(name);
    return term ? [name, ...(term.parent ? this.lineage(term.parent) : [])] : [];
  }

  redraw() {
    this.stage.dataset.moving = "true";
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  draw() {
    if (!this.props) return;
    const eased = (motion) => (motion ? 1 - (1 - clamp((performance.now() - motion.since) / GLIDE, 0, 1)) ** 3 : 1);
    const [flown, glided] = [eased(this.flight), eased(this.motion)];
    if (this.flight) {
      const { from, to } = this.flight;
      const mix = (a, b) => a + (b - a) * flown;
      this.camera = { zoom: 1 / mix(1 / from.zoom, 1 / to.zoom), x: mix(from.x, to.x), y: mix(from.y, to.y) };
      if (flown === 1) this.flight = null;
    }
    const plans = this.inSight;
    for (const plan of plans) plan.reach(this.step);
    this.drawRegions(plans);
    const travelling = this.drawLabels(plans, glided);
    if (this.flight || travelling) this.redraw();
    else this.stage.dataset.moving = "false";
    this.afterFrame();
  }

  drawRegions(plans) {
    const id = (plan) => plan.region.id;
    sync(this.cells, plans, id, () => add(this.cells, "polygon"), (node, { region }) => {
      const state = region.id === this.target ? "target" : region.id === this.props.region ? "chosen" : "";
      set(node, { points: region.cell.map((corner) => this.toScreen(...corner)).join(" "), style: region.style, class: state, "data-id": region.id });
    });
    const makeBadge = () => {
      const group = add(this.badges, "g");
      add(group, "rect", { rx: 4, y: -7.5, height: 15 });
      add(group, "text");
      return group;
    };
    sync(this.badges, plans, id, makeBadge, (node, plan) => {
      const { text, w, lift } = plan.badge(this.camera.zoom);
      const [x, y] = this.toScreen(...plan.centre);
      set(node, { transform: `translate(${x} ${y - lift})`, style: plan.region.style });
      set(node.firstChild, { x: -w / 2, width: w });
      set(node.lastChild, {}, text);
    });
  }

  // Returns whether any label is still on its way.
  drawLabels(plans, glided) {
    const { chosen, matches, related, pins } = this.props;
    const lineage = this.held ? [] : this.lineage(this.hovered);
    const [step, shown, covers] = [this.step, new Map(), []];
    let travelling = false;
    const locate = (term) => {
      const from = this.motion?.from.get(term.name);
      const held = this.held?.name === term.name ? this.held : null;
      let at = held ? [held.x, held.y] : [term.x, term.y];
      if (from && !held && glided < 1 && Math.hypot(from[0] - at[0], from[1] - at[1]) > 1e-6) {
        at = at.map((end, axis) => from[axis] + (end - from[axis]) * glided);
        travelling = true;
      }
      const { text, font, w, h } = term.plan.shape(term, this.camera.zoom);
      const [[x, y], scale] = [this.toScreen(...at), held?.scale ?? 1];
      return { term, at, x, y, text, font: font * scale, w: w * scale, h: h * scale };
    };
    const onScreen = ({ x, y, w, h }) => overlap({ x, y, w, h }, { x: this.size[0] / 2, y: this.size[1] / 2, w: this.size[0], h: this.size[1] });

    // These show at any zoom, and hide the labels that are in their way.
    const needed = new Set([this.held?.name, chosen, ...lineage, ...pins.map(([name]) => name)]);
    for (const name of new Set([...needed, ...matches, ...related])) {
      const label = this.terms.has(name) && locate(this.terms.get(name));
      if (!label || !onScreen(label) || (!needed.has(name) && covers.some((cover) => overlap(label, cover)))) continue;
      shown.set(name, label);
      if (name !== this.held?.name) covers.push({ ...label, w: label.w + 6 });
    }
    covers.push(...this.drawCards(locate, shown));
    for (const term of plans.flatMap((plan) => plan.terms)) {
      if (term.step > step || shown.has(term.name)) continue;
      const label = locate(term);
      if (onScreen(label) && !covers.some((cover) => overlap(label, cover))) shown.set(term.name, label);
    }
    this.shown = shown;

    const [labels, name] = [[...shown.values()], (label) => label.term.name];
    const lit = new Set([...matches, ...related, chosen]);
    sync(this.labels, labels, name, (label) => add(this.labels, "text", { "data-term": name(label) }), (node, { term, x, y, font, text }) => {
      const states = { star: term.star, lineage: lineage.includes(term.name), faded: matches.length > 0 && !lit.has(term.name), held: term.name === this.held?.name };
      const classes = Object.keys(states).filter((state) => states[state]).join(" ");
      set(node, { x: x.toFixed(1), y: y.toFixed(1), "font-size": font.toFixed(1), class: classes, style: term.plan.region.style }, text);
    });
    const marked = labels.filter(({ term }) => term.pinned || term.name === chosen || matches.includes(term.name));
    const makeMark = () => {
      const group = add(this.marks, "g");
      add(group, "rect", { rx: 5 });
      add(group, "path", { d: "M0 5 -3.4-1.5a4 4 0 1 1 6.8 0z" });
      return group;
    };
    sync(this.marks, marked, name, makeMark, (node, { term, x, y, w, h }) => {
      set(node, { class: [term.name === chosen && "chosen", term.pinned && "pinned", matches.includes(term.name) && "match"].filter(Boolean).join(" ") });
      set(node.firstChild, { x: x - w / 2 - 4, y: y - h / 2 - 1, width: w + 8, height: h + 2 });
      set(node.lastChild, { transform: `translate(${x - w / 2 - 6} ${y - h / 2 + 2})` });
    });
    const grip = this.props.editable && shown.get(chosen);
    set(this.handle, grip ? { cx: grip.x + grip.w / 2 + 6, cy: grip.y + grip.h / 2 + 3, display: "inline" } : { display: "none" });

    const pairs = this.held ? this.ties.map((other) => [this.held.name, other]) : lineage.slice(1).map((parent, i) => [lineage[i], parent]);
    sync(this.lines, pairs, String, () => add(this.lines, "line"), (node, pair) => {
      const [a, b] = pair.map((end) => locate(this.terms.get(end)));
      set(node, { x1: a.x, y1: a.y, x2: b.x, y2: b.y });
    });
    return travelling;
  }

  // At the closest level, a passage hangs under some of the terms. Returns the boxes that they cover.
  drawCards(locate, shown) {
    const [w, h, boxes] = [236, 98, []];
    const kept = [...shown.values()].filter(({ term }) => term.pinned || term.name === this.props.chosen);
    for (const passage of this.level === 2 && !this.held ? this.props.passages : []) {
      const label = this.terms.has(passage.term) && locate(this.terms.get(passage.term));
      if (!label || clamp(label.x, 0, this.size[0]) !== label.x || clamp(label.y, 0, this.size[1]) !== label.y) continue;
      const drop = (label.h + h) / 2 + 11;
      const x = clamp(label.x, w / 2 + 4, this.size[0] - w / 2 - 4);
      const fits = (box) => box.y > h / 2 && box.y + h / 2 < this.size[1] && ![...boxes, ...kept].some((other) => overlap(box, other));
      const box = [drop, -drop].map((dy) => ({ passage, x, y: label.y + dy, w, h })).find(fits);
      if (!box || boxes.some((other) => overlap(label, other))) continue;
      boxes.push(box);
      kept.push(label);
      for (const [name, other] of shown) if (overlap(box, other)) shown.delete(name);
      shown.set(passage.term, label);
    }
    const makeCard = ({ passage }) => {
      const card = add(this.cards, "button", { type: "button", "data-action": "open_document", "data-args": JSON.stringify({ document: passage.document }) });
      add(card, "strong", { class: "clip" }, passage.title);
      const text = add(card, "span", { dir: "auto" }, passage.before);
      add(text, "mark", {}, passage.match);
      text.append(passage.after);
      return card;
    };
    sync(this.cards, boxes, ({ passage }) => `${passage.term} ${passage.document}`, makeCard, (card, { x, y }) =>
      set(card, { style: `left:${x - w / 2}px;top:${y - h / 2}px;width:${w}px;height:${h}px` }),
    );
    return boxes;
  }
}
