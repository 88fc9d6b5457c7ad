// Scrolls its parent into sight whenever its props change: a click has filled a card further down.

export function mount(node) {
  node.hidden = true;
  return () => node.parentElement.scrollIntoView({ block: "nearest" });
}
