// Pan and zoom by mouse, touch and keyboard. It turns layout positions into pixels.

const MARGIN = 56;
const LEGEND = 60; // Kept free at the bottom.
const CLICK_SLACK = 5;
const MOST_ZOOM = 2000;
const STEP = 70;
const PANS = { ArrowLeft: [STEP, 0], ArrowRight: [-STEP, 0], ArrowUp: [0, STEP], ArrowDown: [0, -STEP] };

export class Viewport {
  width = 0;
  height = 0;
  #scale = 1;
  #centre = { x: 0, y: 0 };
  #all = [];
  #fitted = null;
  #closest = 1;
  #pointers = new Map();
  #dragged = false;

  /** `on` has `change()`, `click(point)` and `hover(point or null)`. */
  constructor(element, on) {
    this.element = element;
    this.on = on;
    new ResizeObserver(() => this.#resize()).observe(element.parentElement);
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    element.onpointerdown = (event) => this.#down(event);
    element.onpointermove = (event) => this.#move(event);
    element.onpointerup = element.onpointercancel = (event) => this.#up(event);
    element.onpointerleave = () => on.hover(null);
    element.onkeydown = (event) => this.#key(event);
  }

  get scale() {
    return this.#scale;
  }

  project({ x, y }) {
    return {
      x: (x - this.#centre.x) * this.#scale + this.width / 2,
      y: (y - this.#centre.y) * this.#scale + this.height / 2,
    };
  }

  shows({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  /** Whether any of the box between two layout positions is in sight, or nearly. */
  meets(corners) {
    const [low, high] = corners.map((corner) => this.project(corner));
    return high.x > -MARGIN && high.y > -MARGIN && low.x < this.width + MARGIN && low.y < this.height + MARGIN;
  }

  reset(places) {
    this.#all = places;
    this.fit();
  }

  /** Show these places, enlarged at most `closest` times. */
  fit(places = this.#all, closest = 12) {
    [this.#fitted, this.#closest] = [places, closest];
    const { scale, centre } = this.#frame(places);
    this.#scale = Math.min(scale, this.#frame(this.#all).scale * Math.max(closest, 1));
    this.#centre = centre;
    this.on.change();
  }

  /** How many times these places could be enlarged against the whole. */
  gain(places) {
    return this.#frame(places).scale / this.#frame(this.#all).scale;
  }

  zoom(factor, at = { x: this.width / 2, y: this.height / 2 }) {
    const whole = this.#frame(this.#all).scale;
    const scale = Math.min(Math.max(this.#scale * factor, whole / 2), whole * MOST_ZOOM);
    const shift = 1 / this.#scale - 1 / scale;
    this.#centre.x += (at.x - this.width / 2) * shift;
    this.#centre.y += (at.y - this.height / 2) * shift;
    this.#scale = scale;
    this.#pan(0, 0);
  }

  #frame(places) {
    const [xs, ys] = ["x", "y"].map((axis) => Float64Array.from(places, (place) => place[axis]).sort());
    if (!xs.length) return { scale: 1, centre: { x: 0, y: 0 } };
    const margin = (pixels) => Math.min(MARGIN, pixels / 10);
    const room = (pixels, values) => Math.max(pixels, 1) / Math.max(values.at(-1) - values[0], 1);
    const [top, bottom] = [margin(this.height), Math.max(margin(this.height), LEGEND)];
    const scale = Math.min(room(this.width - 2 * margin(this.width), xs), room(this.height - top - bottom, ys));
    return { scale, centre: { x: (xs[0] + xs.at(-1)) / 2, y: (ys[0] + ys.at(-1)) / 2 + (bottom - top) / 2 / scale } };
  }

  #pan(dx, dy) {
    this.#fitted = null;
    this.#centre.x -= dx / this.#scale;
    this.#centre.y -= dy / this.#scale;
    this.on.hover(null);
    this.on.change();
  }

  #resize() {
    const { width, height } = this.element.getBoundingClientRect();
    if (!width) return;
    Object.assign(this, { width, height });
    if (this.#fitted) this.fit(this.#fitted, this.#closest);
    else this.on.change();
  }

  #point(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), this.#point(event));
  }

  #down(event) {
    if (event.button) return;
    this.element.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, this.#point(event));
    this.#dragged = this.#pointers.size > 1;
  }

  #move(event) {
    const [now, before] = [this.#point(event), this.#pointers.get(event.pointerId)];
    if (!before) return this.on.hover(now);
    const apart = (a, b) => Math.max(Math.hypot(a.x - b.x, a.y - b.y), 1);
    if (!this.#dragged && apart(now, before) <= CLICK_SLACK) return;
    this.#dragged = true;
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    this.#pointers.set(event.pointerId, now);
    if (other) this.zoom(apart(now, other) / apart(before, other), other);
    else this.#pan(now.x - before.x, now.y - before.y);
  }

  #up(event) {
    const wasDown = this.#pointers.delete(event.pointerId);
    if (wasDown && event.type === "pointerup" && !this.#dragged) this.on.click(this.#point(event));
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PANS) this.#pan(...PANS[event.key]);
    else if (event.key === "+" || event.key === "=") this.zoom(1.5);
    else if (event.key === "-") this.zoom(1 / 1.5);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }
}
