// Drags a rectangle of cells over the chart beside it, or moves the rectangle that is there.
// The rectangle follows the pointer at once; the server hears whenever it is free.

export function mount(node, send) {
  const area = node.parentElement;
  let grid, start, held, box, told;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

  function cellAt(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(area.querySelector("svg").getScreenCTM().inverse());
    return [point.x, point.y].map((value, axis) => Math.floor((value - grid.origin[axis]) / grid.cell[axis]));
  }
  const inside = (cell, [left, right, top, bottom]) => cell[0] >= left && cell[0] <= right && cell[1] >= top && cell[1] <= bottom;

  function extent(cell, axis) {
    const last = grid.size[axis] - 1;
    if (!held) return [start[axis], clamp(cell[axis], 0, last)].sort((a, b) => a - b);
    const [low, high] = held.slice(2 * axis, 2 * axis + 2);
    const shift = clamp(cell[axis] - start[axis], -low, last - high);
    return [low + shift, high + shift];
  }

  function tell() {
    if (String(box) !== told) send("brush", { box });
    told = String(box);
  }

  area.addEventListener("pointerdown", (event) => {
    const cell = cellAt(event);
    if (event.button || !inside(cell, [0, grid.size[0] - 1, 0, grid.size[1] - 1])) return;
    [start, held, told] = [cell, event.shiftKey && inside(cell, grid.box) ? grid.box : null, null];
    box = held ?? [cell[0], cell[0], cell[1], cell[1]];
    area.setPointerCapture(event.pointerId);
  });
  area.addEventListener("pointermove", (event) => {
    if (!start) return;
    const cell = cellAt(event);
    box = [...extent(cell, 0), ...extent(cell, 1)];
    const [[x, y], [wide, high]] = [grid.origin, grid.cell];
    const sides = { x: x + wide * box[0], y: y + high * box[2], width: wide * (box[1] - box[0] + 1), height: high * (box[3] - box[2] + 1) };
    for (const [name, value] of Object.entries(sides)) area.querySelector(".brushed").setAttribute(name, value);
    if (node.closest("#steer").dataset.busy !== "true") tell();
  });
  area.addEventListener("lostpointercapture", () => {
    if (start) tell();
    start = null;
  });
  return (props) => {
    grid = props;
  };
}
