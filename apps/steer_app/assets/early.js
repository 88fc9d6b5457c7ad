// Connects a tab that was opened before the server had Panel, and brings in Panel's page when it has.

import * as tab from "./tab.js";

const { RETRY, base, link, lost, surface } = tab;
window.steerEarly = tab; // Panel has its own loader of modules, which would run that one again
let arrive = null;
window.steerBokeh = new Promise((resolve) => (arrive = resolve)); // charts wait for this

async function loadPanel() {
  const page = new DOMParser().parseFromString(await (await fetch(`${base}/`)).text(), "text/html");
  for (const node of page.querySelectorAll("head style, body > div, script")) {
    const copy = document.createElement(node.tagName);
    for (const { name, value } of node.attributes) copy.setAttribute(name, value);
    copy.textContent = node.textContent;
    const loaded = copy.src && new Promise((resolve) => (copy.onload = copy.onerror = resolve));
    if (node.tagName === "STYLE") document.head.prepend(copy);
    else document.body.append(copy);
    await loaded;
  }
  arrive();
}

function connect() {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}${base}/early`);
  link.post = (message) => socket.send(JSON.stringify(message));
  socket.onopen = () => surface.connect();
  socket.onclose = () => lost(RETRY, connect);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (!message.complete) surface.receive(message);
    else if (!window.Bokeh) loadPanel().catch(() => socket.close());
  };
  // An action under way is answered on this socket before the tab moves to the other.
  link.release = async () => {
    while (document.getElementById("steer").dataset.busy === "true") await new Promise((resolve) => setTimeout(resolve, 50));
    link.release = socket.onclose = null;
    setTimeout(() => socket.close(), RETRY);
  };
}

connect();
