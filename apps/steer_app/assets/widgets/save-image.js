// A button that saves the chart in the same figure as a PNG or SVG file, as it looks now.

const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "opacity", "font-family", "font-size", "font-weight", "text-anchor", "dominant-baseline", "paint-order", "display"];

function standalone(svg) {
  const copy = svg.cloneNode(true);
  const copies = [copy, ...copy.querySelectorAll("*")];
  [svg, ...svg.querySelectorAll("*")].forEach((node, i) => {
    const style = getComputedStyle(node);
    copies[i].setAttribute("style", PAINT.map((name) => `${name}:${style.getPropertyValue(name)}`).join(";"));
  });
  const { width, height } = svg.getBoundingClientRect();
  Object.entries({ width, height }).forEach(([name, value]) => copy.setAttribute(name, value));
  copy.style.background = getComputedStyle(document.body).backgroundColor;
  return new XMLSerializer().serializeToString(copy);
}

async function raster(chart) {
  let image = chart;
  if (chart.tagName !== "CANVAS") {
    image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(standalone(chart))}` });
    await image.decode();
  }
  const { width, height } = chart.getBoundingClientRect();
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height });
  const context = canvas.getContext("2d");
  context.fillStyle = getComputedStyle(document.body).backgroundColor;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export function mount(node) {
  if (!node.closest("figure").querySelector("svg, canvas, [data-widget^='map'], [data-widget^='landscape']")) return;
  const area = (chart) => chart.getBoundingClientRect().width * chart.getBoundingClientRect().height;
  for (const format of ["png", "svg"]) {
    const button = node.appendChild(document.createElement("button"));
    Object.assign(button, { type: "button", className: "quiet small", textContent: format.toUpperCase(), title: `Save this chart as ${format.toUpperCase()}` });
    button.onclick = async () => {
      const chart = [...node.closest("figure").querySelectorAll("svg, canvas")].sort((a, b) => area(b) - area(a))[0];
      if (!chart) return;
      const vector = format === "svg" && chart.tagName !== "CANVAS";
      const href = URL.createObjectURL(vector ? new Blob([standalone(chart)], { type: "image/svg+xml" }) : await raster(chart));
      const download = `${JSON.parse(node.dataset.props).name}.${vector ? "svg" : "png"}`;
      Object.assign(document.createElement("a"), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 10000);
    };
  }
}
