// Which labels fit at each zoom, and where. Each takes the free spot nearest to its place in the
// layout, inside its own cell. Type grows more slowly than the map, so what fits once fits on zooming in.

export const STEPS = [1, 1.45, 2.1, 3, 4.4, 6.4, 9.3, 13.5, 20, 30];
const SMALLEST = 11.5; // px
const ROOM = 2050; // px² for each label, at the usual spacing
const MISSES = 8; // labels that fail to fit before a step is full
const BUCKET = 80; // px
const SPIRAL = Array.from({ length: 160 }, (_, i) => [1.5 * Math.sqrt(i) * Math.cos(2.4 * i), Math.sqrt(i) * Math.sin(2.4 * i)]);

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

// The width of a text for each px of its height.
export function measure(text, star = false) {
  const key = `${star} ${text}`;
  if (!widths.has(key)) {
    widths.fonts ??= ["--sans", "--serif"].map((name) => getComputedStyle(document.body).getPropertyValue(name));
    ruler.font = star ? `700 100px ${widths.fonts[1]}` : `400 100px ${widths.fonts[0]}`;
    widths.set(key, ruler.measureText(text).width / 100);
  }
  return widths.get(key);
}

const edges = (cell) => cell.map((corner, i) => [corner, cell[(i + 1) % cell.length]]);
export const inside = (cell, x, y) => edges(cell).every(([[ax, ay], [bx, by]]) => (bx - ax) * (y - ay) >= (by - ay) * (x - ax));
export const overlap = (a, b) => Math.abs(a.x - b.x) * 2 < a.w + b.w && Math.abs(a.y - b.y) * 2 < a.h + b.h;

class Crowd {
  buckets = new Map();

  some({ x, y, w, h }, visit) {
    for (let i = Math.floor((x - w / 2) / BUCKET); i * BUCKET <= x + w / 2; i++)
      for (let j = Math.floor((y - h / 2) / BUCKET); j * BUCKET <= y + h / 2; j++) if (visit(i * 65536 + j)) return true;
    return false;
  }

  add(box) {
    this.some(box, (key) => void (this.buckets.get(key) ?? this.buckets.set(key, []).get(key)).push(box));
  }

  blocks(box) {
    return this.some(box, (key) => this.buckets.get(key)?.some((other) => overlap(box, other)));
  }
}

// One region's labels. A term gets `step`, the first zoom step at which it shows, once it is placed.
export class Plan {
  constructor(region, pins, size, spacing) {
    Object.assign(this, { region, size, spacing, planned: 0, pinned: [] });
    this.sides = edges(region.cell);
    this.area = (size[0] * size[1] * this.sides.reduce((sum, [[ax, ay], [bx, by]]) => sum + ax * by - ay * bx, 0)) / 2;
    this.bounds = [Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => end(...region.cell.map((corner) => corner[axis]))));
    // The star sits a little low, so that it and the badge above it are central together.
    const [cx, cy] = (this.centre = [region.centre[0], region.centre[1] + 6 / size[1]]);
    const crossed = this.sides.filter(([[, ay], [, by]]) => ay <= cy !== by <= cy);
    this.breadth = 2 * size[0] * Math.min(1, ...crossed.map(([[ax, ay], [bx, by]]) => Math.abs(ax + ((bx - ax) * (cy - ay)) / (by - ay) - cx)));
    this.terms = region.terms.map(([name, x, y, weight, parent], rank) => {
      const pin = pins.get(name);
      [x, y] = pin ?? (rank ? [x, y] : this.centre);
      return { name, x, y, weight, parent, plan: this, star: !rank, pinned: Boolean(pin), step: pin || !rank ? 0 : Infinity };
    });
  }

  // How many labels there is room for.
  room(zoom) {
    return Math.round((this.area * zoom ** 2) / (ROOM * this.spacing));
  }

  // A label's text, type size and box, in px.
  shape(term, zoom) {
    const largest = Math.min(Math.max((Math.sqrt(this.area) * zoom) / 8.5, 12), 30);
    let font = SMALLEST + (largest - SMALLEST) * term.weight ** 1.2 * (term.star ? 1.3 : 0.75);
    let text = term.name;
    if (term.star && !term.pinned) {
      const width = this.breadth * zoom - 4;
      font = Math.max(Math.min(font + 1.5, width / measure(text, true)), SMALLEST);
      for (let n = text.length - 1; n >= 0 && measure(text, true) * font > width + 0.5; n--) text = n > 2 ? `${term.name.slice(0, n)}…` : "";
    }
    return { text, font, w: measure(text, term.star) * font, h: 1.1 * font };
  }

  // The region's number, with its name if it was given one, above the star.
  badge(zoom) {
    const { label, name, named, locked } = this.region;
    const letters = Math.floor((this.breadth * zoom) / 9) - 4;
    const text = [label, named && letters > 3 && (name.length > letters ? `${name.slice(0, letters)}…` : name), locked && "locked"].filter(Boolean).join(" · ");
    const star = this.terms[0] && this.shape(this.terms[0], zoom);
    return { text, w: Math.max(measure(text) * 11.5 + 9, 18), h: 15, lift: star?.text ? star.h / 2 + 8 : 0 };
  }

  // Place labels for every step up to this one.
  reach(step) {
    for (; this.planned <= step; this.planned++) this.fill(this.planned);
  }

  fill(step) {
    const zoom = STEPS[step];
    const [width, height] = this.size.map((side) => side * zoom);
    const box = (term) => {
      const { w, h } = term.plan.shape(term, zoom);
      return { x: term.x * width, y: term.y * height, w: w + 9 * this.spacing + (term.pinned ? 14 : 0), h: h + 3 * this.spacing };
    };
    const crowd = new Crowd();
    const badge = this.badge(zoom);
    crowd.add({ x: this.centre[0] * width, y: this.centre[1] * height - badge.lift, w: badge.w + 6, h: badge.h + 2 });
    const placed = this.terms.filter((term) => term.step <= step);
    for (const term of [...placed, ...this.pinned]) crowd.add(box(term));
    const fits = ({ x, y, w, h }) =>
      this.sides.every(([[ax, ay], [bx, by]]) => {
        const [dx, dy] = [(bx - ax) * width, (by - ay) * height];
        return dx * (y - ay * height) - dy * (x - ax * width) >= (Math.abs(dx) * (h + 4) + Math.abs(dy) * (w + 2)) / 2;
      });

    const stride = Math.min(Math.max((Math.sqrt(this.area) * zoom) / 26, 3), 8);
    let [room, misses] = [this.room(zoom) - placed.length, 0];
    for (const term of this.terms) {
      if (room <= 0 || misses >= MISSES) break;
      if (term.step <= step) continue;
      const wish = box(term);
      const at = ([dx, dy]) => ({ ...wish, x: wish.x + dx * stride, y: wish.y + dy * stride });
      const offset = SPIRAL.find((offset) => fits(at(offset)) && !crowd.blocks(at(offset)));
      if (offset) {
        crowd.add(at(offset));
        Object.assign(term, { x: at(offset).x / width, y: at(offset).y / height, step });
        room--;
      } else misses++;
    }
  }
}
