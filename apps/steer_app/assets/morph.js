// Changing only the elements that differ, so that the focus, scrolling and typed text are kept.

export const isField = (node) => ["INPUT", "TEXTAREA", "SELECT"].includes(node.tagName);
const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? ""} ${node.dataset?.widget ?? ""}`;

// morphdom or Idiomorph would patch the page too, but steer ships no third-party script and has no
// build step, and most of what follows is about widgets and half-typed fields, which they leave to us.
export function morphChildren(old, fresh) {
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
  // What is being typed, was refused, or waits in a form is left alone.
  const waiting = old.form && !old.dataset.action;
  const typing = old.unsaved || (old === document.activeElement && old.tagName !== "SELECT" && old.dataset.action);
  if (!waiting && ["checkbox", "radio"].includes(old.type)) old.checked = checked;
  else if (old.type !== "file" && !typing && (!waiting || valueChanged)) old.value = value;
}

const FOCUSABLE = "button:enabled, input:enabled, select:enabled, textarea:enabled, summary, a[href], [tabindex='0']";
export const focusable = (scope) => [...scope.querySelectorAll(FOCUSABLE)].filter((node) => node.checkVisibility());

// Returns a function that, if the focused control has gone since, focuses its heir or its neighbour.
export function holdFocus() {
  const held = document.activeElement;
  if (!held?.matches(":focus-visible")) return () => {};
  const aside = Boolean(held.closest("aside"));
  const alike = (scope) => focusable(scope).filter((node) => node.dataset.action === held.dataset.action && Boolean(node.closest("aside")) === aside);
  const homes = [];
  for (let home = held.parentElement; home; home = home.parentElement) homes.push([home, alike(home).indexOf(held)]);
  return () => {
    if (document.activeElement !== document.body && document.activeElement.checkVisibility()) return;
    const [home, place] = homes.find(([node]) => node.isConnected && focusable(node).length) ?? [];
    if (home) (alike(home)[place] ?? alike(home).at(-1) ?? focusable(home)[0]).focus({ preventScroll: true });
  };
}
