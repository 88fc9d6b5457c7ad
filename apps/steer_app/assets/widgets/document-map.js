// The map of documents. The figure comes once; after that only colours and selections change.

import { showFigure } from "./figures.js";

const unpacked = (text, Kind) => new Kind(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const ALPHAS = [0.07, 0.75]; // of points left out, and of those found

export function mount(node, send, page) {
  let props = {};
  let named = null;
  let adding = false;
  node.addEventListener("pointerdown", (event) => (adding = event.shiftKey), true);

  function listen(plot) {
    plot.on_event("selectiongeometry", ({ final, geometry }) => {
      if (final && geometry.type === "poly") send("lasso", { x: Array.from(geometry.x), y: Array.from(geometry.y), add: adding });
    });
    plot.on_event("tap", () => {
      const [point] = named("points").inspected.indices;
      if (point !== undefined) send("open_on_map", { point });
    });
  }

  return async (fresh) => {
    const [redraw, recolour] = [fresh.figure !== props.figure, fresh.look !== props.look];
    props = fresh;
    if (redraw) {
      const plot = await showFigure(node, page.attachment(props.figure));
      named = (name) => plot.document.get_model_by_name(name);
      listen(plot);
    }
    const points = named("points");
    if (redraw || recolour) {
      const look = page.attachment(props.look);
      named("palette").setv({ palette: look.colours, high: look.colours.length - 0.5 });
      named("legend").data = { name: look.legend };
      named("names").data = look.names;
      const alpha = Float32Array.from(unpacked(look.lit, Uint8Array), (lit) => ALPHAS[lit]);
      points.setv({ data: { ...points.data, group: unpacked(look.groups, Uint16Array), alpha } }, { check_eq: false });
    }
    points.selected.indices = Array.from(unpacked(page.attachment(props.ticked), Uint32Array));
  };
}
