// The pointer and the keys. Nothing is sent until a gesture ends, and the tip says what it will do.

import { inside } from "./landscape-labels.js";

const SLACK = 4; // px that a click may wander
const FOOTING = 8; // px that a term must be inside another region
const NOTICED = 1.25; // the least change in the distance between pins that counts
const MOST_TIES = 3;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const rounded = (value, digits = 4) => Number(value.toFixed(digits));
const within = (value, limit) => Math.min(Math.max(value, 1 / limit), limit);
const title = (region) => `${region.label} ${region.name}`.trim();

export function listen(drawing, { send, tell, commands }) {
  const { svg } = drawing;
  let gesture = null;
  const pointer = (event) => {
    const { left, top } = svg.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const labelAt = ([x, y]) => [...drawing.shown.values()].find((label) => Math.abs(x - label.x) <= label.w / 2 + 3 && Math.abs(y - label.y) <= label.h / 2 + 1);
  const regionAt = (point) => drawing.props.regions.find((region) => inside(region.cell, ...drawing.toMap(...point)));

  // Each gesture maps the pointer to {tip, action}: what letting go there would do.
  function pan(start) {
    const { camera, size } = drawing;
    return ([x, y]) => {
      drawing.look({ ...camera, x: camera.x - (x - start[0]) / size[0] / camera.zoom, y: camera.y - (y - start[1]) / size[1] / camera.zoom });
      return {};
    };
  }

  function resize(label, start) {
    const distance = ([x, y]) => Math.hypot(x - label.x, y - label.y);
    return (point) => {
      const factor = rounded(within((distance(point) / distance(start)) ** 2, 5), 1);
      drawing.held = { name: label.term.name, x: label.at[0], y: label.at[1], scale: Math.sqrt(factor) };
      if (factor === 1) return { tip: "No change" };
      return { tip: `Count it ${factor} times as much`, action: ["edit", { edits: [{ edit: "ResizeTerm", word: label.term.name, factor }] }] };
    };
  }

  function carry(label, start) {
    const { term } = label;
    const home = term.plan.region;
    return (point, event) => {
      const centre = [label.x + point[0] - start[0], label.y + point[1] - start[1]];
      const [x, y] = drawing.toMap(...centre).map((value) => rounded(Math.min(Math.max(value, 0), 1)));
      Object.assign(drawing, { held: { name: term.name, x, y }, target: null, ties: [] });
      const onMap = point.every((value, axis) => value >= 0 && value <= drawing.size[axis]);
      const region = onMap && regionAt(point);
      if (!drawing.props.editable || event.shiftKey || !region) return { tip: "Let go, and it goes back" };
      const nearHome = Object.values(ARROWS).some(([dx, dy]) => regionAt([point[0] + dx * FOOTING, point[1] + dy * FOOTING]) === home);
      const stayed = term.pinned && region === regionAt([label.x, label.y]); // a pin may stand abroad
      if (region !== home && !nearHome && !stayed) {
        const locked = [home, region].find((end) => end.locked);
        if (locked) return { tip: `${title(locked)} is locked` };
        drawing.target = region.id;
        return { tip: `Move to ${title(region)}`, action: ["move_term", { term: term.name, topic: region.id, x, y }] };
      }
      if (!term.pinned) return { tip: "Let go, and it goes back" };
      const ratios = relations(label, centre);
      drawing.ties = ratios.map(([name]) => name);
      const tip = ratios.map(([name, ratio]) => `${ratio < 1 ? "Closer to" : "Away from"} “${name}”`).join(". ");
      return { tip: tip || "Move the pin", action: ["move_pin", { term: term.name, x, y, ratios }] };
    };
  }

  // New distance over old, for the other pins, or for the region's star if there are none.
  function relations({ term, x, y }, centre) {
    const pins = term.plan.pinned.filter((other) => other.name !== term.name);
    const marks = pins.length ? pins : term.star ? [] : [term.plan.terms[0]];
    const ratio = (other) => {
      const [ox, oy] = drawing.toScreen(other.x, other.y);
      return rounded(within((Math.hypot(centre[0] - ox, centre[1] - oy) + 1) / (Math.hypot(x - ox, y - oy) + 1), 20), 2);
    };
    const change = ([, value]) => Math.max(value, 1 / value);
    return marks.map((other) => [other.name, ratio(other)]).filter((pair) => change(pair) >= NOTICED).sort((a, b) => change(b) - change(a)).slice(0, MOST_TIES);
  }

  function finish(action) {
    const { held } = drawing;
    gesture = null;
    Object.assign(drawing, { target: null, ties: [], hovered: null });
    tell("");
    if (action) send(...action);
    // A label that was let go waits there for its edit, whatever comes of it.
    const release = () => {
      if (drawing.held !== held) return;
      if (action && svg.closest('[data-busy="true"]')) return requestAnimationFrame(release);
      drawing.held = null;
      drawing.glide();
    };
    release();
  }

  svg.addEventListener("pointerdown", (event) => {
    if (event.button || gesture) return;
    const start = pointer(event);
    const label = event.target === drawing.handle ? drawing.shown.get(drawing.props.chosen) : labelAt(start);
    const move = !label ? pan(start) : (event.target === drawing.handle ? resize : carry)(label, start);
    gesture = { start, label, move, outcome: null };
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    const point = pointer(event);
    if (!gesture) {
      const name = labelAt(point)?.term.name ?? null;
      svg.classList.toggle("on-term", Boolean(name));
      tell(name ? drawing.lineage(name).reverse().join(" › ") : "", point);
      if (name === drawing.hovered) return;
      drawing.hovered = name;
    } else if (gesture.outcome || Math.hypot(point[0] - gesture.start[0], point[1] - gesture.start[1]) > SLACK) {
      gesture.outcome = gesture.move(point, event);
      tell(gesture.outcome.tip ?? "", point);
    }
    drawing.redraw();
  });
  svg.addEventListener("pointerup", () => {
    if (!gesture) return;
    const { start, label, outcome } = gesture;
    if (outcome) return finish(outcome.action);
    gesture = null;
    if (label) commands.choose(label.term.name);
    else if (regionAt(start)) send("choose_region", { region: regionAt(start).id });
  });
  svg.addEventListener("pointercancel", () => finish());
  svg.addEventListener("pointerleave", () => gesture || finish());
  svg.addEventListener("dblclick", (event) => {
    const label = labelAt(pointer(event));
    if (label) commands.pin(label.term.name);
    else commands.zoom(2, drawing.toMap(...pointer(event)));
  });
  drawing.stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (gesture) return;
    const [x, y] = drawing.toMap(...pointer(event));
    const { camera } = drawing;
    const { zoom } = drawing.bounded({ ...camera, zoom: camera.zoom * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002)) });
    drawing.look({ zoom, x: x + ((camera.x - x) * camera.zoom) / zoom, y: y + ((camera.y - y) * camera.zoom) / zoom });
  }, { passive: false });

  // The nearest label in a direction, favouring those straight ahead.
  function neighbour([dx, dy]) {
    const from = drawing.shown.get(drawing.props.chosen) ?? { x: drawing.size[0] / 2, y: drawing.size[1] / 2 };
    const ahead = ({ x, y }) => (x - from.x) * dx + (y - from.y) * dy;
    const cost = (label) => ahead(label) + 2.5 * Math.abs((label.x - from.x) * dy + (label.y - from.y) * dx);
    return [...drawing.shown.values()].filter((label) => ahead(label) > 1).sort((a, b) => cost(a) - cost(b))[0];
  }

  svg.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { camera, props } = drawing;
    const arrow = ARROWS[event.key];
    const keys = {
      Escape: () => (gesture ? finish() : commands.choose("")),
      "+": () => commands.zoom(1.5),
      "=": () => commands.zoom(1.5),
      "-": () => commands.zoom(1 / 1.5),
      ...(!event.repeat && { p: () => commands.pin(props.chosen), "]": commands.larger, "[": commands.smaller, Delete: commands.remove }),
    };
    if (arrow && event.shiftKey) drawing.look({ ...camera, x: camera.x + (arrow[0] * 0.15) / camera.zoom, y: camera.y + (arrow[1] * 0.15) / camera.zoom });
    else if (arrow) commands.choose(neighbour(arrow)?.term.name ?? props.chosen, true);
    else if (keys[event.key.replace("P", "p")]) keys[event.key.replace("P", "p")]();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}
