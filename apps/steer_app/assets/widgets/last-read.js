// Brings the document that was just read back into sight in the list, with the focus.

export function mount(node) {
  const item = node.closest("li");
  if (!item) return; // the list was drawn again while this file loaded
  item.scrollIntoView({ block: "center" });
  if (document.activeElement === document.body) item.querySelector(".document").focus();
}
