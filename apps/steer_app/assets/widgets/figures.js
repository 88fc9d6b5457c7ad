// Showing a Bokeh figure in the page's own colours.

// The colours in steer/plots/colours.py, and the variables that stand in for them.
const THEMED = { "#23262a": "--ink", "#62666c": "--soft", "#ddd8cc": "--line", "#ffffff": "--card", "#17665f": "--accent" };
const shown = new Set();

function themed(item, node) {
  const resolve = (name) => {
    node.style.color = `var(${name})`;
    return getComputedStyle(node).color;
  };
  const colours = new Map(Object.entries(THEMED).map(([colour, name]) => [colour, resolve(name)]));
  node.style.color = "";
  const walk = (value, isColour) => {
    if (typeof value === "string") return (isColour && colours.get(value)) || value;
    if (!value || typeof value !== "object") return value;
    for (const key of Object.keys(value)) if (key !== "data") value[key] = walk(value[key], isColour || key.endsWith("_color"));
    return value;
  };
  return walk(item, false);
}

function discard(figure) {
  const { documents } = window.Bokeh;
  const { document: own } = figure.plot;
  figure.views.clear();
  figure.holder.remove();
  if (documents.includes(own)) documents.splice(documents.indexOf(own), 1);
  shown.delete(figure);
}

// Puts a figure in place of the node's last one, once it is ready. Gives its plot's model.
export async function showFigure(node, item) {
  await window.steerBokeh;
  const holder = node.appendChild(Object.assign(document.createElement("div"), { className: "figure arriving" }));
  const views = await window.Bokeh.embed.embed_item(themed(item, node), holder);
  const view = views.roots.find((root) => root.model.type === "Figure");
  await view.ready;
  for (const old of shown) if (old.node === node || !old.node.isConnected) discard(old);
  holder.classList.remove("arriving");
  shown.add({ node, holder, views, plot: view.model });
  node.view = view;
  return view.model;
}
