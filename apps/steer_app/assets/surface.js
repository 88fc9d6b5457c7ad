// The browser half of the app. It shows the HTML that the views send, and reports what the person does.
//
// A host connects it to Python, in a tab or in a notebook. The host has `post(message)`, `download(what)`
// and `widget(name)`, which imports one; in a tab, it also has `base`, the start of every address.

import { listen, parse } from "./gestures.js";
import { holdFocus, morphChildren } from "./morph.js";

export function start(host) {
  const root = document.createElement("div");
  root.id = "steer";
  root.innerHTML = '<header data-region="header"></header><main></main><footer data-region="strip"></footer><div data-region="sheet"></div>';
  document.body.prepend(root);
  const tab = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const attachments = new Map();
  let revision = 0;
  let sent = 0;
  let opener = null;
  let connected = false;
  let arrived = false; // at the address that the browser last went to by itself
  let followUps = [];

  function send(from, action, args = {}) {
    root.dataset.busy = String(connected);
    if (!connected) return;
    const region = from.closest("[data-region]")?.dataset.region ?? "header";
    host.post({ tab, region, action, args, revision, number: ++sent, width: innerWidth });
  }

  async function updateWidgets(region) {
    const updates = [...region.querySelectorAll("[data-widget]")].map(async (node) => {
      const props = node.dataset.props ?? "";
      if (node.shownProps === props) return;
      node.shownProps = props;
      const page = { base: host.base, attachment: (key) => JSON.parse(attachments.get(key)) };
      node.widget ??= host.widget(node.dataset.widget).then((module) => module.mount(node, (action, args) => send(node, action, args), page));
      await (await node.widget)?.(parse(props));
    });
    await Promise.all(updates);
  }

  async function show(name, html) {
    let region = root.querySelector(`[data-region="${name}"]`);
    if (!region) {
      region = root.querySelector("main").appendChild(document.createElement("div"));
      region.dataset.region = name;
    }
    const wasEmpty = !region.firstChild;
    const template = document.createElement("template");
    template.innerHTML = html;
    morphChildren(region, template.content);
    if (name === "sheet") {
      for (const part of root.querySelectorAll(":scope > header, :scope > main")) part.inert = Boolean(html);
      if (html && wasEmpty) opener = document.activeElement;
      if (html && !region.contains(document.activeElement)) (region.querySelector("[autofocus]") ?? region.querySelector(".sheet"))?.focus();
      if (!html) opener?.focus();
    }
    await updateWidgets(region);
  }

  // A change of search alone takes no step in the browser's history, or Back would undo each letter.
  function showAddress(address) {
    if (host.base === undefined || location.hash === `#${address}`) return;
    const place = (hash) => hash.replace(/[?&]search=[^&]*/, "");
    const step = arrived && place(location.hash) !== place(`#${address}`);
    history[step ? "pushState" : "replaceState"](null, "", `${host.base}/#${address}`);
  }

  async function draw(message) {
    for (const [key, text] of Object.entries(message.attachments ?? {})) attachments.set(key, text);
    const restoreFocus = holdFocus();
    const drawn = Object.entries(message.regions ?? {}).map(([name, html]) => show(name, html));
    if (message.page) for (const page of root.querySelector("main").children) page.hidden = page.dataset.region !== message.page;
    if (message.number === sent) {
      showAddress(message.address);
      arrived = true;
    }
    restoreFocus();
    if (message.download) host.download(message.download);
    await Promise.all(drawn).catch(console.error);
    for (const key of message.forget ?? []) attachments.delete(key);
    revision = message.revision ?? revision;
    if (!("number" in message)) return;
    const busy = message.working || message.number < sent;
    if (!busy) for (const step of followUps.splice(0)) if (!message.failed) step();
    root.dataset.busy = String(busy);
  }

  function visit(action) {
    arrived = false;
    send(root, action, { address: host.base === undefined ? "" : location.hash.slice(1) });
  }

  listen(root, send, (step) => connected && followUps.push(step));
  window.addEventListener("popstate", () => visit("visit"));
  window.addEventListener("pagehide", (event) => event.persisted || send(root, "leave"));
  let showing = Promise.resolve();
  return {
    receive: (message) => void (showing = showing.then(() => draw(message))),
    connect() {
      connected = true;
      root.querySelector(".disconnected")?.remove();
      visit("ready");
    },
    // The page stays as it is, and can still be read and typed in.
    disconnect(reason) {
      [connected, followUps, root.dataset.busy] = [false, [], "false"];
      const banner = root.querySelector(".disconnected") ?? root.appendChild(document.createElement("div"));
      Object.assign(banner, { className: "disconnected", role: "alert" });
      if (banner.textContent !== reason) banner.textContent = reason;
    },
  };
}
