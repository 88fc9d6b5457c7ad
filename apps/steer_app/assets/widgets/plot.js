// A chart from steer.plots. A click on one of its marks, or a choice in the menu after it, acts.

import { showFigure } from "./figures.js";

const within = (value, a, b) => Math.min(a, b) <= value && value <= Math.max(a, b);

export function mount(node, send, page) {
  let props = {};
  let marks = null;

  function tapped({ x, y }) {
    const { left, right, bottom, top } = marks.data;
    const place = Array.from(left).findIndex((_, i) => within(x, left[i], right[i]) && within(y, bottom[i], top[i]));
    if (place >= 0) send(props.action, props.choices.length ? props.choices[place] : { x });
  }
  const choose = (menu) => {
    if (menu.value) send(props.action, props.choices[menu.value]);
    menu.value = "";
  };
  node.parentElement.addEventListener("change", ({ target }) => target.stepping || choose(target));
  node.parentElement.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.matches("select") && choose(target));

  return async (fresh) => {
    const redraw = fresh.figure !== props.figure;
    props = fresh;
    if (redraw) {
      const plot = await showFigure(node, page.attachment(props.figure));
      marks = plot.document.get_model_by_name("marks");
      plot.on_event("tap", (event) => props.action && tapped(event));
    }
    marks.selected.indices = props.picked === null ? [] : [props.picked];
  };
}
