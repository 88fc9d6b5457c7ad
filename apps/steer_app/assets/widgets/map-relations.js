// A treemap of word graphs. A box shows as many words as it has room for, so zooming in shows more.

import { Stage, clamp, fitted, html, overlap, set, shape, textWidth, wordTarget } from "./map-stage.js";

const HEAD = 22; // the height of a box's title
const FILL = 0.5; // of a box, at most, under its words

// The words that fit in a box, moved from their places in the graph just enough to be read.
function arrange(topic, width, height) {
  const font = clamp(Math.round(Math.sqrt(width * height) / 22), 11, 15);
  let room = FILL * width * height;
  const items = [];
  for (const [index, word] of topic.words.entries()) {
    const r = Math.max((font - 5) * Math.sqrt(topic.sizes[index]), 1.5);
    const text = fitted(word, width - 2 * r - 4, font);
    const [w, h] = [2 * r + 7 + textWidth(text, font), Math.max(font + 4, 2 * r + 2)];
    if (!text || h > height || (room -= w * h) < 0) break;
    const [x, y] = topic.points[index];
    items.push({ index, word, text, font, r, w, h, x: w / 2 + x * (width - w), y: h / 2 + y * (height - h) });
  }
  for (let round = 0, moved = true; moved && round < 80; round++) {
    moved = false;
    items.forEach((a, i) => {
      for (const b of items.slice(0, i).filter((other) => overlap(a, other))) {
        const [across, down] = [(a.w + b.w) / 2 - Math.abs(a.x - b.x), (a.h + b.h) / 2 - Math.abs(a.y - b.y)];
        const [axis, depth] = across < down || round % 10 === 9 ? ["x", Math.min(across, 20)] : ["y", down];
        const push = (depth / 2) * (Math.sign(a[axis] - b[axis]) || 1);
        [a[axis], b[axis], moved] = [a[axis] + push, b[axis] - push, true];
      }
    });
    for (const a of items) [a.x, a.y] = [clamp(a.x, a.w / 2, width - a.w / 2), clamp(a.y, a.h / 2, height - a.h / 2)];
  }
  const core = (item) => ({ ...item, w: item.w - 3, h: item.font + 1 });
  return items.reduce((kept, item) => (kept.some((other) => overlap(core(item), core(other))) ? kept : [...kept, item]), []);
}

// By winding number, so that a loop which goes round more than once still holds its words.
function encloses(loop, x, y) {
  let winding = 0;
  loop.forEach((a, i) => {
    const b = loop[(i + 1) % loop.length];
    if (a.y > y !== b.y > y && x < a.x + ((y - a.y) * (b.x - a.x)) / (b.y - a.y)) winding += b.y > a.y ? 1 : -1;
  });
  return winding !== 0;
}

export function mount(node, send) {
  let props = { topics: [], ticked: [] };
  let boxes = [];
  let lit = "";
  const stage = new Stage(node, "Topics and the links among their words", draw);
  const [layer, ties] = ["boxes", "ties"].map((name) => shape(stage.svg, "g", { class: `map-${name}` }));
  const split = html(node, "button", { type: "button", className: "primary small map-offer", hidden: true });
  split.onclick = () => send("edit_words", { verb: "split", topic: props.chosen });
  stage.allowZoom(30);

  function draw() {
    const [across, down] = [stage.k * stage.width, stage.k * stage.height];
    layer.replaceChildren();
    ties.replaceChildren();
    lit = "";
    boxes = props.topics.map((topic) => {
      const [x, y, w, h] = topic.box;
      const box = { topic, left: stage.x + x * across + 2, top: stage.y + y * down + 2, w: Math.max(w * across - 4, 1), h: Math.max(h * down - 4, 1), items: [] };
      if (box.left < stage.width && box.top < stage.height && box.left + box.w > 0 && box.top + box.h > 0) drawBox(box);
      return box;
    });
    const chosen = boxes.find((box) => box.topic.id === props.chosen);
    const count = props.ticked.length;
    split.hidden = !chosen?.element || !count || props.locked || !props.ticked.every((word) => chosen.topic.words.includes(word));
    if (split.hidden) return;
    split.textContent = count === 1 ? "Split off this word" : `Split off these ${count} words`;
    const left = clamp(chosen.left + (chosen.w - split.offsetWidth) / 2, 0, stage.width - split.offsetWidth);
    split.style.translate = `${left}px ${clamp(chosen.top + chosen.h - 4, 0, stage.height - split.offsetHeight)}px`;
  }

  function drawBox(box) {
    const { topic, left, top, w, h } = box;
    const chosen = topic.id === props.chosen;
    const group = (box.element = shape(layer, "g", { ...wordTarget(topic.id), class: chosen ? "chosen" : "", style: `--topic:${topic.colour}` }));
    const badge = 8 + 7 * String(topic.id).length;
    shape(group, "rect", { class: "frame", x: left, y: top, width: w, height: h, rx: 5 });
    if (w < badge + 6 || h < HEAD) return;
    const head = shape(group, "g", { class: "head" });
    shape(head, "title", {}, topic.name);
    shape(head, "rect", { x: left, y: top, width: w, height: HEAD, fill: "transparent" });
    shape(head, "rect", { x: left + 4, y: top + 4, width: badge, height: 16, rx: 4, fill: topic.colour });
    shape(head, "text", { x: left + 4 + badge / 2, y: top + 16, "text-anchor": "middle", "font-size": 11, style: `fill:${topic.ink}` }, topic.id);
    if (h >= HEAD + 11 && (w < 85 || h < 70)) {
      // Too small for a graph: the name takes the whole box.
      set(head.children[1], { height: h });
      const lines = topic.name.split(", ").slice(0, Math.floor((h - HEAD + 2) / 13));
      lines.forEach((line, i) => shape(head, "text", { x: left + 4, y: top + HEAD + 9 + 13 * i, "font-size": 11, "font-weight": 400 }, fitted(line, w - 6, 11)));
      return;
    }
    shape(head, "text", { x: left + badge + 8, y: top + 16 }, fitted(topic.name, w - badge - 11, 12, 600));

    const pad = clamp(w / 40, 3, 24);
    const inner = [w - 2 * pad, h - HEAD - 2 * pad].map(Math.round);
    if (topic.arranged?.size !== String(inner)) topic.arranged = { size: String(inner), items: arrange(topic, ...inner) };
    box.items = topic.arranged.items.map((item) => {
      const [x, y] = [left + pad + item.x, top + HEAD + pad + item.y];
      return { ...item, x, y, dot: x - item.w / 2 + item.r + 2 };
    });
    const shown = new Map(box.items.map((item) => [item.index, item]));
    topic.pairs.forEach((pair, i) => {
      const [a, b] = pair.map((index) => shown.get(index));
      if (a && b) shape(group, "line", { x1: a.dot, y1: a.y, x2: b.dot, y2: b.y, "stroke-width": 0.4 + (a.font / 7) * topic.strengths[i] });
    });
    for (const item of box.items) {
      item.element = shape(group, "g", { class: chosen && props.ticked.includes(item.word) ? "node ticked" : "node", "data-word": item.word });
      shape(item.element, "rect", { x: item.x - item.w / 2, y: item.y - item.h / 2, width: item.w, height: item.h, rx: 4 });
      shape(item.element, "circle", { cx: item.dot, cy: item.y, r: item.r });
      shape(item.element, "text", { x: item.dot + item.r + 3, y: item.y, dy: "0.33em", "font-size": item.font }, item.text);
    }
  }

  const boxAt = ({ x, y }) => boxes.find((box) => x >= box.left - 2 && x <= box.left + box.w + 2 && y >= box.top - 2 && y <= box.top + box.h + 2);

  // Pointing at a box marks its related topics; pointing at its title also draws lines to them.
  function light(box, withLines) {
    if (lit === `${box?.topic.id} ${withLines}`) return;
    lit = `${box?.topic.id} ${withLines}`;
    const related = new Map(box?.topic.related);
    ties.replaceChildren();
    for (const other of boxes) {
      const strength = related.get(other.topic.id);
      other.element?.classList.toggle("related", strength !== undefined);
      other.element?.classList.toggle("faint", withLines && other !== box && strength === undefined);
      if (!withLines || strength === undefined) continue;
      shape(ties, "line", { x1: box.left + box.w / 2, y1: box.top + box.h / 2, x2: other.left + other.w / 2, y2: other.top + other.h / 2, "stroke-width": 2 + 16 * strength });
    }
  }

  function lasso(first, click) {
    const loop = [first];
    const outline = shape(stage.svg, "polygon", { class: "map-lasso" });
    let best = { items: [] };
    return {
      click,
      move(point) {
        loop.push(point);
        set(outline, { points: loop.map(({ x, y }) => `${x},${y}`).join(" ") });
        for (const item of best.items) item.element.classList.remove("caught");
        // A loop may stray over a border; it belongs to the box in which it holds most words.
        const catches = boxes.map(({ topic, items }) => ({ topic, items: items.filter((item) => encloses(loop, item.dot, item.y) || encloses(loop, item.x, item.y)) }));
        best = catches.reduce((a, b) => (b.items.length > a.items.length ? b : a));
        for (const item of best.items) item.element.classList.add("caught");
      },
      drop: () => send("lasso", { topic: best.items.length ? best.topic.id : props.chosen, words: best.items.map((item) => item.word) }),
      finish() {
        outline.remove();
        for (const item of best.items) item.element.classList.remove("caught");
      },
    };
  }

  function carry(word, source) {
    const target = (point) => [boxAt(point)?.topic].find((topic) => topic && topic.id !== source);
    return {
      click: () => [send("choose", { value: source }), send("open_word", { word })],
      move: (point) => stage.say(target(point) ? `Move “${word}” to ${target(point).id} ${target(point).name}` : `Drop “${word}” in another box to move it`, point),
      drop: (point) => target(point) && send("drop_word", { topic: target(point).id, dragged: { word, topic: source } }),
      finish: () => stage.say(),
    };
  }

  stage.onPress((event, first) => {
    const box = boxAt(first);
    const word = event.target.closest("[data-word]")?.dataset.word;
    const click = () => box && send("choose", { value: box.topic.id });
    if (!box || event.shiftKey || event.target.closest(".head")) return { click };
    return word === undefined ? lasso(first, click) : carry(word, box.topic.id);
  });
  // On the press, because a first click may redraw the box and leave "dblclick" with no target.
  stage.svg.addEventListener("mousedown", (event) => {
    const box = event.detail === 2 && !event.target.closest("[data-word]") && boxAt(stage.point(event));
    if (!box) return;
    const [x, y, w, h] = box.topic.box;
    const k = clamp(0.85 / Math.max(w, h), 1, stage.deepest);
    Object.assign(stage, { k: k === stage.k ? 1 : k, x: stage.width * (0.5 - k * (x + w / 2)), y: stage.height * (0.5 - k * (y + h / 2)) });
    stage.redrawSoon();
  });
  stage.svg.addEventListener("pointermove", (event) => stage.pressed || light(boxAt(stage.point(event)), Boolean(event.target.closest(".head"))));
  stage.svg.addEventListener("pointerleave", () => light(undefined, false));
  stage.onListedWord((word) => {
    for (const { items } of boxes) for (const item of items) item.element.classList.toggle("same", item.word === word);
  });

  return (fresh) => {
    props = fresh;
    stage.redraw();
  };
}
