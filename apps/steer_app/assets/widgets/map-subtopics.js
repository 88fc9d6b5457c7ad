// A zoomable sunburst with a small overview. It zooms at once, and tells the server afterwards.

import { Stage, clamp, fitted, percent, shape } from "./map-stage.js";

const RINGS = 2; // in sight round the centre
const HOLE = 0.32; // of the radius
const DURATION = 350; // milliseconds

// A ring's sector, between two shares of a turn.
function sector(from, to, inner, outer) {
  const at = (turn, r) => `${(r * Math.sin(2 * Math.PI * turn)).toFixed(2)} ${(-r * Math.cos(2 * Math.PI * turn)).toFixed(2)}`;
  const half = (from + to) / 2; // in two arcs, since one cannot make a whole circle
  const arc = (r, sweep, turn) => `A${r} ${r} 0 0 ${sweep} ${at(turn, r)}`;
  return `M${at(from, outer)}${arc(outer, 1, half)}${arc(outer, 1, to)}L${at(to, inner)}${arc(inner, 0, half)}${arc(inner, 0, from)}Z`;
}

// By number: every slice, with its depth and where it starts and ends in the whole turn.
function flatten(topics) {
  const size = topics.reduce((sum, topic) => sum + topic.size, 0);
  const slices = new Map();
  function add(slice) {
    slices.set(slice.number, slice);
    let start = slice.start;
    (slice.children ?? []).forEach((child, place) => {
      const end = start + child.size / size;
      add({ ...child, topic: slice.topic ?? child, parent: slice, depth: slice.depth + 1, place, start, end });
      start = end;
    });
  }
  add({ number: "", children: topics, depth: 0, start: 0, end: 1 });
  return slices;
}

const strength = (slice) => (slice.depth === 1 ? 100 : [52, 30, 42, 22][(slice.place + slice.depth) % 4]);
const paint = (slice) => `fill:color-mix(in srgb, ${slice.topic.colour} ${strength(slice)}%, var(--card))`;
const within = (slice, other) => Boolean(slice) && (slice === other || within(slice.parent, other));

export function mount(node, send) {
  let slices = flatten([]);
  let focus = slices.get("");
  let view = null; // {start, end, depth}, on its way to the focus
  let chosen, frame;
  const stage = new Stage(node, "Sunburst of topics and their subtopics", draw);
  const [overview, rings, centre] = ["overview", "rings", "centre"].map((name) => shape(stage.svg, "g", { class: `map-${name}` }));
  const radius = () => Math.max(Math.min(stage.width, stage.height) / 2 - 3, 30);

  function draw() {
    if (!view) return;
    for (const part of [rings, centre]) part.setAttribute("transform", `translate(${stage.width / 2} ${stage.height / 2})`);
    drawRings(false);
    drawOverview();
    describe(focus);
  }

  function drawRings(moving) {
    const [hole, band] = [HOLE * radius(), ((1 - HOLE) * radius()) / RINGS];
    const turn = (share) => clamp((share - view.start) / (view.end - view.start), 0, 1);
    const edge = (depth) => hole + band * clamp(depth - view.depth, 0, RINGS);
    const labels = [];
    rings.replaceChildren();
    for (const slice of slices.values()) {
      const [from, to] = [turn(slice.start), turn(slice.end)];
      if (!slice.depth || to - from < 1e-4) continue;
      const [inner, outer] = [edge(slice.depth - 1), edge(slice.depth)];
      if (slice.children === null && edge(slice.depth + 1) > outer) shape(rings, "path", { class: "unknown", d: sector(from, to, outer + 2, Math.min(outer + 22, edge(slice.depth + 1))), "data-number": slice.number });
      if (outer === inner) continue;
      shape(rings, "path", { d: sector(from, to, inner, outer), style: paint(slice), "stroke-width": Math.min((to - from) * inner, 1), "data-number": slice.number });
      if (!moving) labels.push([slice, from, to, inner, outer]);
      if (!moving && slice.depth === 1 && slice.id === chosen) shape(rings, "path", { class: "chosen", d: sector(from, to, inner - 5, inner - 2) });
    }
    for (const item of labels) label(...item);
  }

  // Lines run along the radius in a narrow slice, and level in a wide one.
  function label(slice, from, to, inner, outer) {
    const [middle, r, band] = [(from + to) / 2, (inner + outer) / 2, outer - inner];
    const across = 2 * Math.PI * (to - from) * (inner + 0.2 * band);
    const level = across > 1.15 * band;
    const count = Math.min(Math.floor((level ? 0.6 * band : across) / 13), 4);
    const [size, room] = [band > 120 ? 13 : 11.5, level ? 0.85 * band : band - 10];
    const cramped = !count && slice.depth === 1 && 2 * Math.PI * (to - from) * (outer - 20) > 10.5; // room for a number at the rim
    const words = slice.depth === 1 ? slice.name.split(", ") : slice.words;
    const lines = count > 2 || cramped ? [slice.number, ...words] : slice.depth === 1 ? [`${slice.number} ${words[0]}`, ...words.slice(1)] : words;
    const degrees = 360 * middle - 90;
    const transform = `rotate(${degrees}) translate(${cramped ? outer - 13 : r} 0) rotate(${level ? -degrees : middle > 0.5 ? 180 : 0})`;
    const group = shape(rings, "g", { class: "label", transform, "font-size": size });
    const ink = slice.depth === 1 ? { style: `fill:${slice.ink}` } : {};
    lines.slice(0, cramped ? 1 : count).forEach((line, i, shown) => {
      const weight = i === 0 && (count > 2 || slice.depth === 1) ? 600 : 400;
      shape(group, "text", { y: (i - (shown.length - 1) / 2) * (size + 1.5), dy: "0.35em", "font-weight": weight, ...ink }, fitted(line, room, size, weight));
    });
  }

  function drawOverview() {
    const spare = Math.hypot(stage.width, stage.height) / 2 - radius(); // from the corner to the rings
    const r = clamp(spare / 2.7, 24, 80);
    const band = (0.75 * r) / Math.max(2, ...[...slices.values()].map((slice) => slice.depth));
    overview.replaceChildren();
    overview.setAttribute("transform", `translate(${r + 2} ${r + 2})`);
    shape(overview, "title", {}, "Everything found so far, with your place marked");
    shape(overview, "circle", { r: 0.25 * r, fill: "transparent", "data-number": "" });
    for (const slice of slices.values()) {
      if (!slice.depth || (slice.depth > 1 && !within(slice, focus.depth ? focus : null) && (slice.end - slice.start) * r < 0.15)) continue; // under a pixel
      const d = sector(slice.start, slice.end, 0.25 * r + band * (slice.depth - 1), 0.25 * r + band * slice.depth);
      shape(overview, "path", { d, style: paint(slice), class: within(slice, focus) ? "" : "faint", "data-number": slice.number });
    }
    if (focus.depth) shape(overview, "path", { class: "here", d: sector(focus.start, focus.end, 0.25 * r + band * (focus.depth - 1), r) });
  }

  function describe(slice) {
    const hole = HOLE * radius() - 6;
    const size = clamp(hole / 6.5, 10, 16);
    const lines = slice.depth
      ? [`${slice.number} · ${percent(slice.end - slice.start)}`, ...slice.words]
      : ["All topics", "Click one to go in"];
    if (!centre.firstChild) {
      shape(centre, "circle");
      shape(centre, "g", { class: "label" });
    }
    const [disc, text] = centre.children;
    disc.setAttribute("r", hole);
    if (focus.parent) disc.dataset.number = focus.parent.number;
    else delete disc.dataset.number;
    text.replaceChildren();
    lines.forEach((line, i) => {
      const y = (i - (lines.length - 1) / 2) * size * 1.3;
      const room = 2 * Math.sqrt(Math.max(hole ** 2 - (Math.abs(y) + size / 2) ** 2, 0));
      shape(text, "text", { y, dy: "0.35em", "font-size": size, "font-weight": i ? 400 : 600 }, fitted(line, room, size, i ? 400 : 600));
    });
    for (const path of rings.querySelectorAll("[data-number]")) {
      const other = slices.get(path.dataset.number);
      path.classList.toggle("pointed", slice !== focus && other === slice);
    }
  }

  function zoom(target) {
    const [from, began] = [view, performance.now()];
    const still = !from || target.number === focus.number || matchMedia("(prefers-reduced-motion: reduce)").matches;
    focus = target;
    if (frame && still) return; // the zoom under way ends at the new data
    cancelAnimationFrame(frame);
    const step = () => {
      const share = still ? 1 : Math.min((performance.now() - began) / DURATION, 1);
      const eased = share * share * (3 - 2 * share);
      view = Object.fromEntries(["start", "end", "depth"].map((key) => [key, share === 1 ? focus[key] : from[key] + eased * (focus[key] - from[key])]));
      frame = share < 1 ? requestAnimationFrame(step) : null;
      stage.svg.setAttribute("aria-busy", share < 1);
      if (share < 1) drawRings(true);
      else stage.redraw();
    };
    step();
  }

  stage.svg.addEventListener("pointerover", ({ target }) => view && describe((target.tagName === "path" && slices.get(target.dataset.number)) || focus));
  stage.svg.addEventListener("pointerleave", () => view && describe(focus));
  stage.svg.addEventListener("click", ({ target }) => {
    const slice = slices.get(target.dataset.number);
    if (!slice) return;
    zoom(slice);
    send("focus", { number: slice.number });
  });

  return (props) => {
    slices = flatten(props.topics);
    chosen = props.chosen;
    const target = slices.get(props.focus);
    zoom(target?.end > target?.start ? target : slices.get(""));
  };
}
