// Documents as points. A drag draws a lasso, and a click opens the nearest point.

const MARGIN = 18;
const REACH = 9; // pixels

function add(parent, tag, attributes = {}) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

export function mount(node, send) {
  const svg = add(node, "svg", { role: "img", "aria-label": "Documents placed by their topics" });
  const [dots, tags] = [add(svg, "g"), add(svg, "g")];
  const lasso = add(svg, "polygon", { class: "lasso" });
  const tip = Object.assign(node.appendChild(document.createElement("div")), { className: "scatter-tip", hidden: true });
  let props = null;
  let points = [];
  let trail = null;

  function draw() {
    const { clientWidth: width, clientHeight: height } = node;
    if (!props || !width) return;
    const ticked = new Set(props.ticked);
    const r = props.x.length > 400 ? 3 : 5;
    points = props.x.map((x, i) => [MARGIN + x * (width - 2 * MARGIN), height - MARGIN - props.y[i] * (height - 2 * MARGIN)]);
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    dots.replaceChildren();
    tags.replaceChildren();
    points.forEach(([cx, cy], i) => {
      const look = ticked.has(i) ? { class: "ticked" } : { "fill-opacity": ticked.size ? 0.4 : 0.8 };
      add(dots, "circle", { cx, cy, r, fill: props.legend[props.groups[i]].colour, ...look });
    });
    // Each group is named at its member nearest to its middle, unless another name is there.
    const taken = [];
    props.legend.forEach(({ tag }, group) => {
      const own = points.filter((_, i) => props.groups[i] === group);
      if (!tag || !own.length) return;
      const [x, y] = own[closest(own, [median(own.map((p) => p[0])), median(own.map((p) => p[1]))])];
      const text = tag.length > 24 ? `${tag.slice(0, 23)}…` : tag;
      const half = 4 * text.length + 3;
      const middle = Math.min(Math.max(x, half), width - half);
      if (taken.some((t) => Math.abs(t.middle - middle) < t.half + half && Math.abs(t.y - y) < 16)) return;
      taken.push({ middle, y, half });
      add(tags, "text", { x: middle, y: y + 4, class: "scatter-tag" }).textContent = text;
    });
  }

  const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const closest = (list, to) => list.reduce((best, point, i) => (gap(point, to) < gap(list[best], to) ? i : best), 0);
  const under = (place) => {
    const i = closest(points, place);
    return gap(points[i], place) <= REACH ? i : -1;
  };
  const placeOf = (event) => {
    const { left, top } = svg.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const stop = () => {
    trail = null;
    lasso.removeAttribute("points");
  };

  svg.onpointerdown = (event) => {
    if (event.button) return;
    svg.setPointerCapture(event.pointerId);
    trail = [placeOf(event)];
  };
  svg.onpointermove = (event) => {
    const place = placeOf(event);
    if (trail) lasso.setAttribute("points", (trail = [...trail, place]).join(" "));
    const i = trail ? -1 : under(place);
    tip.hidden = i < 0;
    if (i < 0) return;
    tip.textContent = `${props.labels[i]}\n${props.legend[props.groups[i]].label}`;
    tip.style.left = `${Math.max(Math.min(place[0] + 12, node.clientWidth - tip.offsetWidth), 0)}px`;
    tip.style.top = `${Math.min(place[1] + 14, node.clientHeight - tip.offsetHeight)}px`;
  };
  svg.onpointerleave = () => (tip.hidden = true);
  svg.onpointercancel = stop;
  svg.onpointerup = (event) => {
    if (!trail) return;
    if (trail.some((place) => gap(place, trail[0]) > 5)) {
      const inside = (_, i) => lasso.isPointInFill(Object.assign(svg.createSVGPoint(), { x: points[i][0], y: points[i][1] }));
      send("lasso", { rows: props.rows.filter(inside), add: event.shiftKey });
    } else if (under(trail[0]) >= 0) send("open_point", { row: props.rows[under(trail[0])] });
    stop();
  };
  new ResizeObserver(draw).observe(node);
  return (fresh) => {
    props = fresh;
    draw();
  };
}
