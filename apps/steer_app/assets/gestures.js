// Turning what the person does into actions. docs/architecture.md lists the data- attributes read here.

import { focusable, isField } from "./morph.js";

const DRAGGED = "application/x-steer";
export const parse = (text) => (text ? JSON.parse(text) : {});

function fieldValue(field) {
  if (field.type === "checkbox") return field.checked;
  return field.multiple ? [...field.selectedOptions].map((option) => option.value) : field.value;
}

const typedIn = (form) => JSON.stringify([...new FormData(form)]);

// `send(node, action, args)` reports an action. `whenDone(step)` runs a step if the last one succeeds.
export function listen(root, send, whenDone) {
  let dragged = null;
  const fire = (node, extra = {}) => send(node, node.dataset.action, { ...parse(node.dataset.args), ...extra });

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
    if (!target.dataset.action || "live" in target.dataset) return;
    fire(target, { value: fieldValue(target) });
    if (target.type !== "text" && target.tagName !== "TEXTAREA") return;
    target.unsaved = true;
    whenDone(() => (target.unsaved = false));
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
    const typed = typedIn(form);
    if ("reset" in form.dataset) whenDone(() => typedIn(form) === typed && form.reset());
  });
  document.addEventListener("keydown", (event) => {
    const target = event.target;
    // Arrow keys change a closed menu's value at once. A menu of commands waits for Enter.
    if (target.matches("select[data-command]")) {
      if (event.key === "Enter" && target.value && target.dataset.action) return event.preventDefault(), fire(target, { value: target.value });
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
}
