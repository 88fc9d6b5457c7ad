// The map of documents. The figure comes once; after that only its colours change.

import { showFigure } from "./figures.js";

const unpacked = (text, Kind) => {
  const letters = atob(text);
  return new Kind(new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i)).buffer);
};

export function mount(node, send, page) {
  let props = {};
  let named = null;
  let adding = false;
  node.addEventListener("pointerdown", (event) => (adding = event.shiftKey), true);

  function listen(plot) {
    named("lasso").renderers = []; // Python finds what is inside, among points that are not drawn too
    plot.on_event("selectiongeometry", ({ final, geometry }) => {
      if (final && geometry.type === "poly") send("lasso", { x: Array.from(geometry.x), y: Array.from(geometry.y), add: adding });
    });
    plot.on_event("tap", () => {
      const [point] = named("points").inspected.indices;
      if (point !== undefined) send("open_on_map", { point });
    });
  }

  return async (fresh) => {
    const redraw = fresh.figure !== props.figure;
    props = fresh;
    if (redraw) {
      const plot = await showFigure(node, page.attachment(props.figure));
      named = (name) => plot.document.get_model_by_name(name);
      listen(plot);
    }
    const look = page.attachment(props.look);
    named("palette").setv({ palette: look.colours, high: look.colours.length - 0.5 });
    named("legend").data = { name: look.legend };
    named("names").data = look.names;
    // Points are left out, found but not ticked, or in hand. The more there are, the paler the first two.
    const lit = new Float32Array(unpacked(look.lit, Uint8Array));
    const faint = Math.min(Math.sqrt(8000 / lit.length), 1);
    const alphas = [0.06 * faint, 0.18 * faint, 0.75];
    const alpha = lit.map((kind) => alphas[kind]);
    named("points").setv({ data: { ...named("points").data, group: unpacked(look.groups, Uint16Array), alpha } }, { check_eq: false });
    await node.view.ready;
  };
}
