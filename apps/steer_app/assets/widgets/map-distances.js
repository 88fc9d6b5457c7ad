// Topics as circles. Zooming, dragging one onto another and a word's spread all happen here.

import { Stage, clamp, fitted, overlap, percent, set, shape, textWidth, wordTarget } from "./map-stage.js";

const COVER = 0.11; // of the chart, by all the circles together
const HALO = 34; // how far a cluster's region reaches beyond its circles
const LEAST = 10; // the radius that a circle's number needs

// Push overlapping circles apart, the smaller giving way more.
function nudge(circles, [left, top, right, bottom]) {
  for (let round = 0, moved = true; moved && round < clamp(1e6 / circles.length ** 2, 5, 150); round++) {
    moved = false;
    circles.forEach((a, i) => {
      for (let j = 0; j < i; j++) {
        const b = circles[j];
        const [dx, dy] = [a.x - b.x || Math.cos(i) / 9, a.y - b.y || Math.sin(i) / 9];
        const gap = Math.sqrt(dx * dx + dy * dy);
        const push = (a.reach + b.reach + 2 - gap) / gap / (a.reach + b.reach);
        if (gap > a.reach + b.reach + 1) continue;
        [a.x, a.y, b.x, b.y] = [a.x + dx * push * b.reach, a.y + dy * push * b.reach, b.x - dx * push * a.reach, b.y - dy * push * a.reach];
        moved = true;
      }
      [a.x, a.y] = [clamp(a.x, left + a.reach, right - a.reach), clamp(a.y, top + a.reach, bottom - a.reach)];
    });
  }
}

// The part of a polygon that is nearer to one circle than to another.
function nearer(polygon, own, other) {
  const power = (circle, x, y) => (x - circle.x) ** 2 + (y - circle.y) ** 2 - circle.reach ** 2;
  const lead = ([x, y]) => power(other, x, y) - power(own, x, y);
  if (polygon.every((corner) => lead(corner) >= 0)) return polygon;
  return polygon.flatMap((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [a, b] = [lead(from), lead(to)];
    const crossing = from.map((value, axis) => value + ((to[axis] - value) * a) / (a - b));
    return [...(a >= 0 ? [from] : []), ...(a * b < 0 ? [crossing] : [])];
  });
}

export function mount(node, send) {
  let props = { topics: [], chosen: [], spread: [] };
  let circles = [];
  let word;
  let largest = 0;
  const elements = new Map();
  const stage = new Stage(node, "Map of the topics", draw);
  const [regions, tethers, discs, labels, caption] = ["regions", "tethers", "discs", "labels", "labels"].map((name) => shape(stage.svg, "g", { class: `map-${name}` }));
  stage.allowZoom(30);

  function locate() {
    const { width, height, k } = stage;
    const most = Math.max(...props.topics.map((topic) => topic.share));
    largest = Math.min(Math.sqrt((COVER * width * height * most) / Math.PI), Math.min(width, height) / 8);
    const [xs, ys] = ["x", "y"].map((axis) => props.topics.map((topic) => topic[axis])).map((v) => [Math.min(...v), Math.max(...v)]);
    const margin = 2 * largest + 30;
    const scale = Math.min((width - margin) / (xs[1] - xs[0] || 1e-9), (height - margin) / (ys[1] - ys[0] || 1e-9));
    circles = props.topics.map((topic) => {
      const x = stage.x + k * (width / 2 + scale * (topic.x - (xs[0] + xs[1]) / 2));
      const y = stage.y + k * (height / 2 - scale * (topic.y - (ys[0] + ys[1]) / 2));
      const r = largest * Math.sqrt(topic.share / most);
      return { topic, x, y, r, reach: Math.max(r, LEAST), home: { x, y } };
    });
    if (props.nudge) nudge(circles, [stage.x + 2, stage.y + 2, stage.x + k * width - 2, stage.y + k * height - 2]);
  }

  // A cluster's region is its circles' Voronoi cells, so that nudging leaves none of them outside.
  // They are cut here and not by SciPy, because they follow the circles on every frame of a drag.
  function drawRegions() {
    const turns = Array.from({ length: 32 }, (_, i) => (i * Math.PI) / 16);
    const halo = ({ x, y, reach }) => turns.map((turn) => [x + (reach + HALO) * Math.cos(turn), y + (reach + HALO) * Math.sin(turn)]);
    const near = (a, b) => a !== b && Math.hypot(a.x - b.x, a.y - b.y) < a.reach + b.reach + 2 * HALO;
    const cell = (circle) => circles.filter((other) => near(circle, other)).reduce((polygon, other) => nearer(polygon, circle, other), halo(circle));
    regions.replaceChildren();
    for (const [cluster, members] of Map.groupBy(circles, ({ topic }) => topic.cluster)) {
      if (cluster === null) return;
      const d = members.map(cell).map((corners) => (corners.length ? `M${corners.join("L")}Z` : "")).join("");
      const chosen = members.every(({ topic }) => props.chosen.includes(topic.id));
      shape(regions, "path", { d, class: "border" }); // the next path covers all of it but the outside
      shape(regions, "path", { d, class: chosen ? "chosen" : "", "data-member": members[0].topic.id });
    }
  }

  function draw() {
    if (!props.topics.length) return;
    locate();
    drawRegions();
    tethers.replaceChildren();
    for (const [id, element] of elements) {
      if (props.topics.some((topic) => topic.id === id)) continue;
      elements.delete(id);
      element.remove();
    }
    for (const { topic, x, y, reach, home } of circles) {
      if (!elements.has(topic.id)) {
        const element = shape(discs, "g", wordTarget(topic.id));
        ["circle", "circle"].forEach((tag, i) => shape(element, tag, { class: i ? "disc" : "reach" }));
        shape(element, "text", { dy: "0.35em" }, topic.id);
        elements.set(topic.id, element);
      }
      const element = elements.get(topic.id);
      set(element, { transform: `translate(${x} ${y})`, style: `--topic:${topic.colour}`, role: "img", "aria-label": `${topic.id} ${topic.name}` });
      set(element.firstChild, { r: reach });
      element.classList.toggle("chosen", props.chosen.includes(topic.id));
      discs.append(element); // largest first, so that none hides a smaller one
      if (Math.hypot(x - home.x, y - home.y) > reach) shape(tethers, "line", { x1: x, y1: y, x2: home.x, y2: home.y });
    }
    size();
  }

  // Areas are the topics' shares of the documents, or of the uses of the word pointed at.
  function size() {
    const spread = new Map(props.spread).get(word);
    const most = spread && Math.max(...Object.values(spread));
    for (const circle of circles) {
      const element = elements.get(circle.topic.id);
      circle.part = spread && (spread[circle.topic.id] ?? 0);
      circle.shown = spread ? largest * Math.sqrt(circle.part / most) : circle.r;
      set(element.children[1], { r: circle.shown });
      element.classList.toggle("faint", circle.part === 0);
    }
    caption.replaceChildren();
    if (spread) shape(caption, "text", { x: 10, y: 20, "font-size": 14, "font-weight": 600 }, `Where “${word}” is used`);
    label(Boolean(spread));
  }

  // Names go where there is room: the chosen topic's first, and then by size.
  function label(spreading) {
    const rank = (circle) => (spreading ? circle.part : circle.topic.share + props.chosen.includes(circle.topic.id));
    const side = (circle) => Math.max(circle.shown, LEAST);
    const taken = spreading ? [{ x: 130, y: 15, w: 260, h: 26 }] : [];
    const touches = (box, c) => Math.hypot(Math.max(Math.abs(c.x - box.x) - box.w / 2, 0), Math.max(Math.abs(c.y - box.y) - box.h / 2, 0)) < side(c);
    const free = (box) => box.x > box.w / 2 && box.x < stage.width - box.w / 2 && box.y > 8 && box.y < stage.height - 8 && !taken.some((other) => overlap(box, other)) && !circles.some((c) => touches(box, c));
    labels.replaceChildren();
    for (const circle of circles.filter((c) => !spreading || c.part >= 0.02).sort((a, b) => rank(b) - rank(a))) {
      const { x, y, topic } = circle;
      const texts = [150, 80].map((room) => (spreading ? `${percent(circle.part)} ` : "") + fitted(topic.name, room));
      const options = [...texts, ...(spreading ? [percent(circle.part)] : [])].flatMap((text) => {
        const [w, far] = [textWidth(text) + 4, side(circle) + 9];
        return [[0, far], [0, -far], [far + w / 2 - 6, 0], [6 - far - w / 2, 0]].map(([dx, dy]) => ({ x: x + dx, y: y + dy, w, h: 15, text }));
      });
      const box = options.find(free);
      if (!box) continue;
      taken.push(box);
      shape(labels, "text", { x: box.x, y: box.y + 4, "text-anchor": "middle" }, box.text);
    }
  }

  const circleAt = ({ x, y }, but) => circles.findLast((c) => c.topic.id !== but?.topic.id && Math.hypot(c.x - x, c.y - y) <= c.reach);

  stage.onPress((event, first) => {
    const held = circleAt(first);
    const member = event.target.dataset.member;
    if (!held) return { click: () => (member ? send("choose_cluster", { member: Number(member) }) : send("scope", { value: "all" })) };
    const { id } = held.topic;
    let target;
    return {
      click: () => send("choose", { value: id }),
      move(point) {
        elements.get(target?.topic.id)?.classList.remove("target");
        target = Math.hypot(point.x - held.x, point.y - held.y) > held.reach || circleAt(point)?.topic.id !== id ? circleAt(point, held) : null;
        elements.get(target?.topic.id)?.classList.add("target");
        elements.get(id)?.setAttribute("transform", `translate(${held.x + point.x - first.x} ${held.y + point.y - first.y})`);
        stage.say(target ? `Merge into ${target.topic.id} ${target.topic.name}` : "Drop it on another topic to merge them", point);
      },
      drop: () => target && send("merge", { topics: [target.topic.id, id] }),
      finish() {
        elements.get(target?.topic.id)?.classList.remove("target");
        stage.say();
        stage.redraw();
      },
    };
  });
  stage.svg.addEventListener("pointermove", (event) => {
    const point = stage.point(event);
    const topic = circleAt(point)?.topic;
    if (!stage.pressed) stage.say(topic && `${topic.id} ${topic.name} · ${topic.size}\n${topic.words.join(", ")}`, point);
  });
  stage.svg.addEventListener("pointerleave", () => stage.say());
  stage.onListedWord((pointed) => {
    if (pointed === word) return;
    word = pointed;
    size();
  });

  return (fresh) => {
    props = fresh;
    stage.redraw();
  };
}
