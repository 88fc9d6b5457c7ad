// The term landscape: the drawing, its gestures, and the bar of controls under it.

import { add, Drawing, set } from "./landscape-drawing.js";
import { listen } from "./landscape-gestures.js";
import { STEPS } from "./landscape-labels.js";

const LEVELS = ["Main terms", "More terms", "Passages"];
const REST = 200; // ms of stillness before asking for the terms and passages that have come into sight

export function mount(node, send) {
  const stage = add(node, "div", { class: "landscape-stage" });
  const drawing = new Drawing(stage, afterFrame);
  const tip = add(stage, "div", { class: "tip", role: "status" });
  const bar = add(node, "div", { class: "row wrap small" });
  let asked = JSON.stringify({ depths: [], terms: [] });
  let timer = 0;

  function tell(text, [x, y] = [0, 0]) {
    tip.textContent = text;
    if (!text) return;
    const top = y + 60 > drawing.size[1] ? y - 22 - tip.offsetHeight : y + 22;
    tip.style.translate = `${Math.max(Math.min(x + 12, drawing.size[0] - tip.offsetWidth - 4), 0)}px ${top}px`;
  }

  function focus() {
    const term = drawing.terms.get(drawing.props.chosen);
    const { camera, props } = drawing;
    if (term) return [term.x, term.y];
    return camera.zoom > 1 ? [camera.x, camera.y] : props.regions.find((region) => region.id === props.region).centre;
  }

  const edit = (kind, word, fields) => drawing.props.editable && drawing.terms.has(word) && send("edit", { edits: [{ edit: kind, word, ...fields }] });
  const commands = {
    choose(term, aloud) {
      drawing.props.chosen = term;
      drawing.redraw();
      const label = drawing.shown.get(term);
      if (aloud && label) tell(drawing.lineage(term).reverse().join(" › "), [label.x, label.y]);
      send("choose", { term });
    },
    pin(name) {
      const term = drawing.terms.get(name);
      if (term) edit("PinTerm", name, term.pinned ? {} : { x: Number(term.x.toFixed(4)), y: Number(term.y.toFixed(4)) });
    },
    larger: () => edit("ResizeTerm", drawing.props.chosen, { factor: 2 }),
    smaller: () => edit("ResizeTerm", drawing.props.chosen, { factor: 0.5 }),
    remove: () => edit("StopWord", drawing.props.chosen),
    zoom: (factor, [x, y] = focus()) => drawing.glide({ zoom: (drawing.flight?.to ?? drawing.camera).zoom * factor, x, y }),
  };
  listen(drawing, { send, tell, commands });

  const button = (parent, label, onclick, attributes = {}) => Object.assign(add(parent, "button", { type: "button", class: "small", ...attributes }, label), { onclick });
  const tabs = add(bar, "div", { class: "tabs", role: "group", "aria-label": "Level of detail" });
  const levels = LEVELS.map((label, level) =>
    button(tabs, label, () => {
      const [x, y] = focus();
      drawing.glide({ zoom: drawing.levels[level], x, y });
    }),
  );
  button(bar, "−", () => commands.zoom(1 / 1.5), { "aria-label": "Zoom out" });
  button(bar, "+", () => commands.zoom(1.5), { "aria-label": "Zoom in" });
  const field = add(bar, "label", { class: "field grow" });
  add(field, "span", {}, "Spacing");
  add(field, "input", { type: "range", min: 0.5, max: 2.5, step: 0.1, value: 1 }).oninput = ({ target }) => {
    drawing.spacing = Number(target.value);
    drawing.show();
  };
  const tools = add(bar, "div", { class: "row tight", role: "group", "aria-label": "The chosen term" });
  const pin = button(tools, "Pin", () => commands.pin(drawing.props.chosen));
  button(tools, "Larger", commands.larger, { title: "Count it twice as much" });
  button(tools, "Smaller", commands.smaller, { title: "Count it half as much" });
  button(tools, "Delete", commands.remove, { title: "Leave it out of the model" });

  function afterFrame() {
    const term = drawing.props.editable && drawing.terms.get(drawing.props.chosen);
    levels.forEach((tab, level) => set(tab, { "aria-pressed": level === drawing.level }));
    tools.style.visibility = term ? "visible" : "hidden";
    set(pin, {}, term?.pinned ? "Unpin" : "Pin");
    clearTimeout(timer);
    timer = setTimeout(ask, REST);
  }

  function ask() {
    if (drawing.held || !node.isConnected) return;
    const depth = (plan) => Math.min(2 ** Math.ceil(Math.log2(plan.room(STEPS[drawing.step]) + 6)), plan.region.total);
    const depths = drawing.inSight.filter((plan) => depth(plan) > plan.region.usual).map((plan) => [plan.region.id, depth(plan)]);
    const wish = { depths, terms: drawing.level === 2 ? worthQuoting() : [] };
    if (JSON.stringify(wish) === asked) return;
    asked = JSON.stringify(wish);
    send("look", wish);
  }

  // The chosen term and the weightiest in sight, far enough apart for a passage under each.
  function worthQuoting() {
    const [width, height] = drawing.size;
    const worth = (term) => (term.name === drawing.props.chosen ? Infinity : term.weight);
    const terms = drawing.inSight.flatMap((plan) => plan.terms).filter((term) => term.step <= drawing.step || worth(term) === Infinity);
    const picked = [];
    for (const term of terms.sort((a, b) => worth(b) - worth(a))) {
      const [x, y] = drawing.toScreen(term.x, term.y);
      const clear = picked.every((other) => Math.abs(other.x - x) > 270 || Math.abs(other.y - y) > 170);
      if (clear && x > 0 && x < width && y > 0 && y < height) picked.push({ name: term.name, x, y });
    }
    return picked.slice(0, 4).map(({ name }) => name);
  }

  function measureStage() {
    if (stage.clientWidth) drawing.size = [stage.clientWidth, stage.clientHeight];
  }
  new ResizeObserver(() => {
    measureStage();
    if (drawing.props) drawing.show();
  }).observe(stage);

  return (props) => {
    const before = drawing.props;
    if (before?.version !== props.version) drawing.held = null;
    measureStage();
    drawing.show(props);
    const term = drawing.terms.get(props.chosen);
    if (before && props.editable !== before.editable) drawing.look({ zoom: 1, x: 0.5, y: 0.5 });
    else if (before && term && props.reveals !== before.reveals) drawing.glide({ zoom: drawing.camera.zoom, x: term.x, y: term.y });
    drawing.draw();
  };
}
