// The browser half of Surface. It shows the HTML that the views send, changing only what differs,
// and reports what the person does. docs/architecture.md lists the data- attributes that it reads.

const DRAGGED = "application/x-steer";
const parse = (text) => (text ? JSON.parse(text) : {});
const isField = (node) => ["INPUT", "TEXTAREA", "SELECT"].includes(node.tagName);
const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? ""} ${node.dataset?.widget ?? ""}`;

// morphdom or Idiomorph would patch the page too, but steer ships no third-party script and has no
// build step, and most of what follows is about widgets and half-typed fields, which they leave to us.
function morphChildren(old, fresh) {
  const keyed = new Map([...old.children].filter((n) => n.dataset.key).map((n) => [identity(n), n]));
  let here = old.firstChild;
  for (const node of [...fresh.childNodes]) {
    const unkeyed = here && identity(here) === identity(node) ? here : null;
    const match = node.dataset?.key ? keyed.get(identity(node)) : unkeyed;
    keyed.delete(identity(node));
    if (match) morph(match, node);
    if (match && match === here) here = here.nextSibling;
    else old.insertBefore(match ?? node, here);
  }
  while (here) {
    const next = here.nextSibling;
    here.remove();
    here = next;
  }
}

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const given = (node) => (node.tagName === "TEXTAREA" ? node.textContent : node.getAttribute("value"));
  const valueChanged = given(old) !== given(fresh);
  const [value, checked] = [fresh.value, fresh.checked];
  const own = (name) => (name === "open" && old.tagName === "DETAILS") || (old.dataset.widget && !name.startsWith("data-"));
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name) && !own(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value && !own(name)) old.setAttribute(name, value);
  if (!old.dataset.widget) morphChildren(old, fresh);
  if (!isField(old)) return;
  // What is being typed, or waits in a form, is left alone.
  const waiting = old.form && !old.dataset.action;
  const typing = old === document.activeElement && old.tagName !== "SELECT" && old.dataset.action;
  if (!waiting && ["checkbox", "radio"].includes(old.type)) old.checked = checked;
  else if (old.type !== "file" && !typing && (!waiting || valueChanged)) old.value = value;
}

function fieldValue(field) {
  if (field.type === "checkbox") return field.checked;
  return field.multiple ? [...field.selectedOptions].map((option) => option.value) : field.value;
}

const typedIn = (form) => JSON.stringify([...new FormData(form)]);

const FOCUSABLE = "button:enabled, input:enabled, select:enabled, textarea:enabled, summary, a[href], [tabindex='0']";
const focusable = (scope) => [...scope.querySelectorAll(FOCUSABLE)].filter((node) => node.checkVisibility());

// Returns a function that, if the focused control has gone since, focuses its heir or its neighbour.
function holdFocus() {
  const held = document.activeElement;
  if (!held?.matches(":focus-visible")) return () => {};
  const alike = (scope) => focusable(scope).filter((node) => node.dataset.action === held.dataset.action);
  const homes = [];
  for (let home = held.parentElement; home; home = home.parentElement) homes.push([home, alike(home).indexOf(held)]);
  return () => {
    if (document.activeElement !== document.body && document.activeElement.checkVisibility()) return;
    const [home, place] = homes.find(([node]) => node.isConnected && focusable(node).length) ?? [];
    if (home) (alike(home)[place] ?? alike(home).at(-1) ?? focusable(home)[0]).focus({ preventScroll: true });
  };
}

export function render({ model }) {
  const root = document.createElement("div");
  root.id = "steer";
  root.innerHTML = '<header data-region="header"></header><main></main><footer data-region="strip"></footer><div data-region="sheet"></div>';
  document.body.prepend(root);
  let revision = 0;
  let sent = 0;
  let dragged = null;
  let opener = null;
  const submitted = new Map(); // forms to empty once they have worked, with what they held

  function send(from, action, args = {}) {
    const region = from.closest("[data-region]")?.dataset.region ?? "header";
    root.dataset.busy = "true";
    model.send_msg({ region, action, args, revision, number: ++sent });
  }
  const fire = (node, extra = {}) => send(node, node.dataset.action, { ...parse(node.dataset.args), ...extra });

  async function updateWidgets(region) {
    for (const node of region.querySelectorAll("[data-widget]")) {
      if (node.shownProps === (node.dataset.props ?? "")) continue;
      node.shownProps = node.dataset.props ?? "";
      node.widget ??= import(`${location.origin}/assets/widgets/${node.dataset.widget}.js`).then((module) =>
        module.mount(node, (action, args) => send(node, action, args)),
      );
      (await node.widget)?.(parse(node.dataset.props));
    }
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

  let showing = Promise.resolve();
  model.on("msg:custom", (message) => {
    showing = showing.then(async () => {
      const restoreFocus = holdFocus();
      const drawn = Object.entries(message.regions ?? {}).map(([name, html]) => show(name, html));
      if (message.page) {
        for (const page of root.querySelector("main").children) page.hidden = page.dataset.region !== message.page;
        if (location.hash !== `#${message.page}`) history[location.hash ? "pushState" : "replaceState"](null, "", `/#${message.page}`);
      }
      restoreFocus();
      if (message.download) Object.assign(document.createElement("a"), { href: message.download, download: "" }).click();
      await Promise.all(drawn).catch(console.error);
      revision = message.revision ?? revision;
      if (!("number" in message)) return;
      const busy = message.working || message.number < sent;
      if (!busy) {
        for (const [form, typed] of submitted) if (!message.failed && typedIn(form) === typed) form.reset();
        submitted.clear();
      }
      root.dataset.busy = String(busy);
    });
  });

  root.addEventListener("click", (event) => {
    if (event.target.dataset.skip) return focusable(root.querySelector(event.target.dataset.skip))[0]?.focus();
    const node = event.target.closest("[data-action]");
    const field = event.target.closest("input, select, textarea, label");
    if (!node || isField(node) || node.tagName === "FORM" || (field && node.contains(field))) return;
    if (node.tagName !== "BUTTON" && !getSelection().isCollapsed && node.contains(getSelection().anchorNode)) return;
    event.preventDefault();
    fire(node);
  });
  root.addEventListener("change", ({ target }) => {
    if ("command" in target.dataset && target.stepping) return;
    if (target.dataset.action && !("live" in target.dataset)) fire(target, { value: fieldValue(target) });
  });
  root.addEventListener("input", ({ target }) => {
    if (!("live" in target.dataset)) return;
    clearTimeout(target.timer);
    root.dataset.busy = "true";
    target.timer = setTimeout(() => fire(target, { value: fieldValue(target) }), 200);
  });
  root.addEventListener("submit", (event) => {
    event.preventDefault();
    const form = event.target;
    for (const field of form.elements) clearTimeout(field.timer);
    const fields = [...form.elements].filter((f) => f.name && isField(f) && (f.type !== "radio" || f.checked));
    fire(form, { ...Object.fromEntries(fields.map((f) => [f.name, fieldValue(f)])), ...parse(event.submitter?.dataset.args) });
    if ("reset" in form.dataset) submitted.set(form, typedIn(form));
  });
  document.addEventListener("keydown", (event) => {
    const target = event.target;
    // Arrow keys change a closed menu's value at once. A menu of commands waits for Enter.
    if (target.matches("select[data-command]")) {
      if (event.key === "Enter" && target.value) return event.preventDefault(), fire(target, { value: target.value });
      target.stepping = true;
      setTimeout(() => (target.stepping = false));
    }
    const typing = isField(target) && !["checkbox", "radio", "range"].includes(target.type);
    if ((event.key === "Enter" || event.key === " ") && target.matches("button, summary, a, input")) return;
    if (event.key === "Enter" && target.matches("[data-action][tabindex]")) return fire(target);
    if (event.altKey || event.repeat || (typing && event.key !== "Escape")) return;
    const chord = event.ctrlKey || event.metaKey ? `Control+${event.shiftKey ? "Shift+" : ""}${event.key.toLowerCase()}` : event.key;
    const usable = (node) => node.checkVisibility() && !node.disabled && !node.closest("[inert]");
    const node = [...root.querySelectorAll("[aria-keyshortcuts]")].find((n) => n.getAttribute("aria-keyshortcuts") === chord && usable(n));
    if (!node) return;
    event.preventDefault();
    node.click();
  });

  const dropTarget = (event) => {
    const node = event.target.closest?.("[data-drop]");
    return dragged && node?.dataset.accept.split(" ").includes(dragged.kind) ? node : null;
  };
  const clearOver = () => root.querySelectorAll(".over").forEach((node) => node.classList.remove("over"));
  root.addEventListener("dragstart", (event) => {
    const node = event.target.closest?.("[data-drag]");
    dragged = node ? parse(node.dataset.drag) : null;
    if (!dragged) return;
    event.dataTransfer.setData(DRAGGED, node.dataset.drag);
    root.dataset.dragging = dragged.kind;
  });
  root.addEventListener("dragover", (event) => {
    const node = dropTarget(event);
    if (!node?.classList.contains("over")) clearOver();
    if (!node) return;
    event.preventDefault();
    node.classList.add("over");
  });
  root.addEventListener("drop", (event) => {
    const node = dropTarget(event);
    if (!node) return;
    event.preventDefault();
    send(node, node.dataset.drop, { ...parse(node.dataset.dropArgs), dragged });
  });
  root.addEventListener("dragend", () => {
    dragged = null;
    delete root.dataset.dragging;
    clearOver();
  });

  window.addEventListener("popstate", () => send(root, "go", { page: location.hash.slice(1) }));
  window.Bokeh.documents[0].on_event("connection_lost", () => {
    root.inert = true;
    const banner = document.body.appendChild(document.createElement("div"));
    banner.className = "disconnected";
    banner.role = "alert";
    banner.textContent = "The connection to steer was lost. Everything shown as done is saved. If steer has stopped, start it again and open the address that it prints.";
    setInterval(() => fetch("/assets/icon.svg", { cache: "no-store" }).then((reply) => reply.ok && location.reload(), () => {}), 2000);
  });
  history.replaceState(null, "", `/${location.hash}`); // the token has become a cookie
  send(root, "ready", { page: location.hash.slice(1) });
  return document.createElement("span");
}
