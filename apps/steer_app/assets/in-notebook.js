// Hosts the app in a frame, which keeps its styles and keys apart from the notebook's. There is no
// server to fetch from, so Python sends every script and style sheet in its first message.

function fill(frame, bundle, post) {
  const page = frame.contentDocument;
  const add = (tag, properties) => page.head.appendChild(Object.assign(page.createElement(tag), properties));
  const address = (text) => URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  const imports = Object.fromEntries(Object.entries(bundle.modules).map(([name, text]) => [`steer/${name}`, address(text)]));
  add("style", { textContent: bundle.styles });
  add("script", { type: "importmap", textContent: JSON.stringify({ imports }) });
  for (const textContent of bundle.bokeh) add("script", { textContent });
  const download = ({ name, data }) => {
    const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  return new Promise((started) => {
    Object.assign(frame.contentWindow, { steerHost: { post, download }, started });
    const textContent = 'import { start } from "steer/surface.js"; started(start({ ...steerHost, widget: (name) => import(`steer/${name}.js`) }));';
    add("script", { type: "module", textContent });
  });
}

export function render({ model }) {
  const frame = Object.assign(document.createElement("iframe"), { title: "steer", srcdoc: "<!doctype html><meta charset=utf-8>" });
  frame.style.cssText = "width:100%;height:100%;border:1px solid #8884;border-radius:6px;box-sizing:border-box";
  let surface = null;
  let tab = null;
  // Bokeh will not send an object that was made in another frame, so it gets a copy.
  const post = (message) => model.send_msg({ ...structuredClone(message), tab });
  // A notebook may take the frame out of the page and put it back, which empties it.
  frame.onload = () => {
    if (tab) post({ action: "leave" });
    [surface, tab] = [null, crypto.getRandomValues(new Uint32Array(4)).join("-")];
    post({ action: "bundle" });
  };
  model.on("msg:custom", async (message) => {
    if (message.tab !== tab) return;
    if (!message.bundle) return surface?.receive(message);
    surface = await fill(frame, message.bundle, post);
    surface.connect();
  });
  return frame;
}
