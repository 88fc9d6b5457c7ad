// Dragging across the columns of a facet's histogram filters to their range.

export function mount(node, send) {
  const histogram = node.parentElement;
  const columns = () => [...histogram.querySelectorAll("[data-place]")];
  const placeAt = (event) => Math.max(columns().findLastIndex((column) => column.getBoundingClientRect().left <= event.clientX), 0);
  const light = (a, b) => columns().forEach((column, i) => column.classList.toggle("brushed", i >= Math.min(a, b) && i <= Math.max(a, b)));
  let name;

  histogram.addEventListener("pointerdown", (down) => {
    const first = placeAt(down);
    const drag = new AbortController();
    const stop = () => {
      drag.abort();
      light(-1, -1);
    };
    const release = (event) => {
      stop();
      if (placeAt(event) !== first) send("brush", { name, first, last: placeAt(event) }); // one column is a click
    };
    window.addEventListener("pointermove", (event) => light(first, placeAt(event)), { signal: drag.signal });
    window.addEventListener("pointerup", release, { signal: drag.signal });
    window.addEventListener("pointercancel", stop, { signal: drag.signal });
  });
  return (props) => ({ name } = props);
}
