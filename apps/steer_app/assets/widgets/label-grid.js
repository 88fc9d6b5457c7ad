// Keys for the grid of texts. Each topic is a plain menu, so arrows and typing a name work by themselves.

export function mount(node) {
  const form = node.closest("form");
  const stops = () => [...form.querySelectorAll("select, [type='submit']")];
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("select")) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.ctrlKey || event.metaKey) return form.requestSubmit();
    stops()[stops().indexOf(event.target) + (event.shiftKey ? -1 : 1)]?.focus();
  });
  form.addEventListener("change", ({ target }) => target.closest("li").classList.toggle("corrected", target.selectedIndex > 0));
  stops()[0].focus({ preventScroll: true });
}
