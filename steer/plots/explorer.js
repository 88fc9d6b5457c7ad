// The interactive report. Every text goes into the page as a text node, and never as markup.

const data = JSON.parse(document.getElementById("data").textContent);
const [search, topics, found, words, list, more] = ["search", "topics", "found", "words", "documents", "more"].map((id) => document.getElementById(id));
const PAGE = 30;
const SNIPPET = 280;
const surestFirst = data.ids.map((_, row) => row).sort((a, b) => data.sure[b] - data.sure[a]);
let searchable = null;
let chosen = null;
let rows = [];
let terms = [];
let points = null;

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function marked(text) {
  if (!terms.length) return [text];
  const pattern = new RegExp(`(${terms.map((term) => term.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})`, "i");
  return text.split(pattern).map((part, i) => (i % 2 ? make("mark", {}, part) : part));
}

function item(row) {
  const text = data.texts?.[row] ?? "";
  const start = text.length > SNIPPET ? Math.max(text.toLowerCase().indexOf(terms[0] ?? "") - 60, 0) : 0;
  const passage = make("p", { dir: "auto" }, start ? "… " : "", ...marked(text.slice(start, start + SNIPPET)));
  const readAll = () => {
    passage.className = "whole";
    passage.replaceChildren(...marked(text));
  };
  if (text.length > SNIPPET) passage.append(" … ", make("button", { onclick: readAll }, "Read all"));
  const about = `${data.topics[data.groups[row]].name} · ${data.sure[row]}% sure · ${data.ids[row]}`;
  return make("li", {}, data.titles ? make("strong", {}, data.titles[row]) : "", passage, make("small", {}, about));
}

function showMore() {
  list.append(...rows.slice(list.children.length, list.children.length + PAGE).map(item));
  more.hidden = list.children.length >= rows.length;
}

function topicButton(group, count) {
  const topic = data.topics[group];
  const badge = topic ? make("span", { className: "badge", style: `background:${topic.colour};color:${topic.ink}` }, topic.number) : "";
  const onclick = () => {
    chosen = group;
    update();
    topics.querySelector("[aria-pressed='true']").focus();
  };
  const name = make("span", { className: "name" }, topic?.name ?? "All topics");
  return make("button", { ariaPressed: String(group === chosen), onclick }, badge, name, count.toLocaleString("en"));
}

function lightMap() {
  if (!points) return;
  const lit = new Set(rows);
  points.data = { ...points.data, alpha: Float32Array.from(data.rows, (row) => (lit.has(row) ? 0.75 : 0.07 * Math.min(Math.sqrt(8000 / data.rows.length), 1))) };
}

function update() {
  terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const about = (row) => data.texts?.[row] ?? `${data.topics[data.groups[row]].name} ${data.topics[data.groups[row]].words}`;
  if (terms.length) searchable ??= data.ids.map((id, row) => `${id} ${data.titles?.[row] ?? ""} ${about(row)}`.toLowerCase());
  const matching = surestFirst.filter((row) => terms.every((term) => searchable[row].includes(term)));
  const counts = data.topics.map(() => 0);
  for (const row of matching) counts[data.groups[row]]++;
  const groups = [...counts.keys()].filter((group) => counts[group] || group === chosen).sort((a, b) => counts[b] - counts[a]);
  topics.replaceChildren(topicButton(null, matching.length), ...groups.map((group) => topicButton(group, counts[group])));
  rows = matching.filter((row) => chosen === null || data.groups[row] === chosen);
  found.textContent = `${data.topics[chosen]?.name ?? "All topics"}: ${rows.length.toLocaleString("en")} document${rows.length === 1 ? "" : "s"}`;
  words.textContent = data.topics[chosen]?.words ?? "";
  list.replaceChildren();
  showMore();
  lightMap();
}

search.oninput = update;
more.onclick = showMore;
update();
window.Bokeh.embed.embed_item(data.map, "map").then((views) => {
  const plot = views.roots[0].model;
  points = plot.document.get_model_by_name("points");
  plot.on_event("tap", () => {
    const [point] = points.inspected.indices;
    if (point === undefined) return;
    list.replaceChildren(item(data.rows[point]));
    [found.textContent, words.textContent, more.hidden] = ["From the map", "", true];
  });
  lightMap();
});
