// A click on the reader's graph goes to that place in the text.

export function mount(node, send) {
  const figure = node.closest("figure");
  figure.addEventListener("click", (event) => {
    if (!event.target.matches(".track")) return;
    const { left, width } = event.target.getBoundingClientRect();
    send("go_along", { share: (event.clientX - left) / width });
  });
}
