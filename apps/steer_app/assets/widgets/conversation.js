// Pointing at a message, a topic or an author lights up all that it is linked to, in the overview and the text.

export function mount(node) {
  const body = node.parentElement;
  const rowsOf = (item) => item?.dataset.rows.split(" ") ?? [];
  function light({ target, type }) {
    const rows = new Set(type === "mouseleave" ? [] : rowsOf(target.closest("[data-rows]")));
    body.classList.toggle("pointed", rows.size > 0);
    for (const item of body.querySelectorAll("[data-rows]")) item.classList.toggle("lit", rowsOf(item).some((row) => rows.has(row)));
  }
  node.hidden = true;
  for (const type of ["mouseover", "mouseleave", "focusin"]) body.addEventListener(type, light);
}
