// A canvas that shows a draft (see drawing/drafts.py), with zooming, panning and selection.

export const UNIT = 40;
export const GRID = 0.5;
const RADIUS = 0.24, CLEARANCE = 0.12, LARGEST = 1.7, LONGEST_LABEL = 18;
const INK = "#22262e", MARK = "#2f9bff", FAULT = "#e5484d", CHANGED = "#f5a623";

export const isBoundary = ({ kind }) => kind === "in" || kind === "out";

/** A new last child of `parent`. Its text is only ever given as `textContent`. */
export function element(parent, tag, className = "", properties = {}) {
  const child = parent.appendChild(document.createElement(tag));
  return Object.assign(child, { className }, properties);
}

export function button(parent, textContent, title, onclick) {
  return element(parent, "button", "", { type: "button", textContent, title, onclick });
}

function style(text) {
  const halo = (colour, padding) => ({
    "underlay-color": colour, "underlay-opacity": 0.45, "underlay-padding": padding,
  });
  const rules = {
    core: {
      "active-bg-opacity": 0, "selection-box-color": MARK, "selection-box-opacity": 0.2,
      "selection-box-border-color": MARK,
    },
    node: {
      width: "data(width)", height: 2 * RADIUS * UNIT, "border-width": 1.2, "border-color": text,
      label: "data(text)", color: INK, "font-size": 12, "font-family": "monospace",
      "text-valign": "center", "overlay-opacity": 0, "underlay-shape": "ellipse",
    },
    ".Z": { "background-color": "#b5eeb0" },
    ".X, .P": { "background-color": "#f58a8a" },
    ".H": {
      "background-color": "#ffe95c", shape: "rectangle", "underlay-shape": "round-rectangle",
    },
    // The clear border makes the small dot as easy to hit as a spider.
    ".in, .out": {
      width: 13, height: 13, "background-color": text, "border-width": 7, "border-opacity": 0,
      "background-opacity": 0, "pie-size": "50%", "pie-1-background-color": text,
      "pie-1-background-size": 100, color: text, "font-size": 9, "font-family": "sans-serif",
    },
    ".in": { "text-halign": "left", "text-margin-x": 2 },
    ".out": { "text-halign": "right", "text-margin-x": -2 },
    edge: {
      width: 1.5, "line-color": text, "overlay-opacity": 0, "curve-style": "unbundled-bezier",
      "control-point-distances": "data(bend)", "control-point-weights": 0.5,
      "edge-distances": "node-position", "source-endpoint": "inside-to-node",
      "target-endpoint": "inside-to-node", color: text, "font-size": 9, "text-margin-y": -7,
      "source-text-offset": 19, "target-text-offset": 19,
    },
    "edge:loop": {
      "curve-style": "bezier", "control-point-step-size": 30, "loop-direction": "0deg",
      "loop-sweep": "70deg",
    },
    ".plus-source": { "source-label": "+1" },
    ".plus-target": { "target-label": "+1" },
    "node.changed": halo(CHANGED, 6),
    "edge.changed": halo(CHANGED, 4),
    "node.faulty": halo(FAULT, 7),
    "node:selected, node.match": halo(MARK, 6),
    "edge:selected, edge.match": halo(MARK, 4),
    ".faded": { opacity: 0.3 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}

function caption({ kind, label, number }) {
  if (isBoundary({ kind })) return `${kind} ${number}`;
  const text = kind === "H" ? (label ?? "").replaceAll(" ", "") : kind === "P" ? "+" : "";
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
}

/** The flattest parabolas for `count` wires from a to b that pass through none of the places. */
function bends(a, b, count, places) {
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1e-9;
  const [cos, sin] = [(b.x - a.x) / length, (b.y - a.y) / length];
  const between = [];
  for (const { x, y } of places) {
    const along = (x - a.x) * cos + (y - a.y) * sin, aside = (y - a.y) * cos - (x - a.x) * sin;
    if (along > RADIUS && along < length - RADIUS) between.push([along / length, aside]);
  }
  const blocked = (bend) =>
    between.some(([t, aside]) => Math.abs(4 * bend * t * (1 - t) - aside) < RADIUS + CLEARANCE);
  const step = count > 1 ? Math.min(0.6, 1.3 / count) : 0.45;
  return Array.from({ length: count + 6 }, (_, k) => (k - 3 - (count - 1) / 2) * step)
    .map((bend) => [100 * blocked(bend) + Math.abs(bend), bend])
    .sort((p, q) => p[0] - q[0])
    .slice(0, count)
    .map(([, bend]) => bend);
}

export class Board {
  /** `onReady` is called with the Cytoscape instance, once there is one. */
  constructor(parent, onReady) {
    this.frame = element(parent, "div", "zhx-frame", { tabIndex: 0 });
    this.surface = element(this.frame, "div", "zhx-surface");
    this.surface.setAttribute("role", "application");
    this.notice = element(this.frame, "p", "zhx-notice");
    this.scalar = element(this.frame, "span", "zhx-scalar");
    this.tools = element(this.frame, "div", "zhx-zoom");
    button(this.tools, "+", "Zoom in (Ctrl-scroll)", () => this.zoom(1.3));
    button(this.tools, "−", "Zoom out (Ctrl-scroll)", () => this.zoom(1 / 1.3));
    button(this.tools, "Fit", "Show everything. Alt-drag moves the view.", () => this.fit());
    this.onReady = onReady;
    this.gone = new AbortController();
    // Streamlit tells a component neither of a new theme nor that it has left the page.
    const watch = setInterval(() => {
      if (this.frame.isConnected) return this.restyle();
      clearInterval(watch);
      this.gone.abort();
      this.cy?.destroy();
    }, 400);
  }

  async load({ library, absent }) {
    if (!library) return this.tell(absent);
    this.loading ??= import(new URL(library, location.origin)).then(({ default: cytoscape }) => {
      this.cy = cytoscape({
        container: this.surface, userPanningEnabled: false, userZoomingEnabled: false,
        minZoom: 0.05, maxZoom: 5,
      });
      this.tell("");
      this.restyle();
      this.navigate();
      this.cy.on("drag", "node", () => (this.bending ??= requestAnimationFrame(() => this.bend())));
      this.onReady(this.cy);
    });
    await this.loading;
  }

  tell(text) {
    this.notice.textContent = text;
  }

  restyle() {
    const colour = getComputedStyle(this.frame).color;
    if (this.cy && colour !== this.colour) this.cy.style(style((this.colour = colour)));
  }

  navigate() {
    const { cy, frame } = this, { signal } = this.gone;
    const listen = (target, name, handler) =>
      target.addEventListener(name, handler, { capture: true, passive: false, signal });
    // The plain wheel is left to scroll the page. A pinch arrives as the wheel with Ctrl.
    listen(frame, "wheel", (event) => {
      event.stopPropagation();
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const turn = Math.max(-30, Math.min(30, event.deltaY));
      this.zoom(Math.exp(-turn / 150), this.within(event));
    });
    let last, box;
    // Cytoscape remembers where it is on the page, and the page shifts as Streamlit fills it.
    const locate = () => {
      const now = JSON.stringify(frame.getBoundingClientRect());
      if (now !== box) cy.resize();
      box = now;
    };
    listen(this.surface, "mousedown", (event) => {
      locate();
      frame.focus({ preventScroll: true });
      if (event.button !== 1 && !event.altKey) return;
      event.preventDefault();
      event.stopPropagation();
      last = event;
    });
    listen(window, "resize", () => requestAnimationFrame(() => frame.isConnected && this.fit()));
    listen(this.surface, "mouseenter", locate);
    listen(this.surface, "touchstart", locate);
    listen(window, "mousemove", (event) => {
      if (!last || !event.buttons) return (last = null);
      cy.panBy({ x: event.clientX - last.clientX, y: event.clientY - last.clientY });
      last = event;
    });
    listen(this.surface, "contextmenu", (event) => event.preventDefault());
    cy.on("viewport", () => this.alignGrid());
    this.alignGrid();
  }

  alignGrid() {
    const { x, y } = this.cy.pan(), gap = UNIT * this.cy.zoom();
    this.surface.style.backgroundSize = gap < 12 ? "0 0" : `${gap}px ${gap}px`;
    this.surface.style.backgroundPosition = `${x}px ${y}px`;
  }

  within({ clientX, clientY }) {
    const { left, top } = this.surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  zoom(factor, at = { x: this.frame.clientWidth / 2, y: this.frame.clientHeight / 2 }) {
    this.cy?.zoom({ level: this.cy.zoom() * factor, renderedPosition: at });
  }

  fit() {
    const { cy } = this;
    if (!cy) return;
    cy.resize();
    if (cy.nodes().empty()) return cy.viewport({ zoom: 1.4, pan: { x: 0, y: 0 } });
    cy.fit(undefined, 36);
    if (cy.zoom() > LARGEST) cy.zoom(LARGEST).center();
  }

  /** Fit the view only if one of these vertices lies outside it. */
  reveal(nodes) {
    const { x1, x2, y1, y2 } = this.cy.extent(), margin = RADIUS * UNIT;
    const inside = ({ x, y }) =>
      x > x1 + margin && x < x2 - margin && y > y1 + margin && y < y2 - margin;
    if (!nodes.every((node) => inside(node.position()))) this.fit();
  }

  /** Show a draft. What it shares with the one before is updated, and so stays selected. */
  show({ vertices, wires }) {
    const { cy } = this;
    if (!cy) return;
    const ends = new Map(wires.map((wire) => [wire.id, `${wire.source} ${wire.target}`]));
    const present = new Set(vertices.map(({ id }) => id));
    const plus = new Map(vertices.filter((v) => v.kind === "P").map((v) => [v.id, v.plus]));
    cy.batch(() => {
      cy.edges((e) => ends.get(e.id()) !== `${e.data("source")} ${e.data("target")}`).remove();
      cy.nodes((node) => !present.has(node.id())).remove();
      for (const vertex of vertices) {
        const text = caption(vertex), letters = vertex.kind === "H" ? text.length : 0;
        const data = { id: vertex.id, text, width: 2 * UNIT * Math.max(RADIUS, 0.08 + 0.095 * letters) };
        const position = { x: vertex.x * UNIT, y: vertex.y * UNIT };
        const node = cy.hasElementWithId(vertex.id) ? cy.$id(vertex.id) : cy.add({ data });
        node.data(data).position(position).classes(vertex.kind);
      }
      for (const wire of wires) {
        const edge = cy.hasElementWithId(wire.id) ? cy.$id(wire.id) : cy.add({ data: { ...wire, bend: 0 } });
        const marked = ["source", "target"].filter((end) => plus.get(wire[end]) === wire.id);
        edge.classes(marked.slice(wire.source === wire.target ? 1 : 0).map((end) => `plus-${end}`));
      }
    });
    this.bend();
    this.surface.ariaLabel = `A diagram with ${vertices.length} vertices and ${wires.length} wires`;
  }

  showScalar({ dim, sqrt }) {
    this.scalar.textContent = sqrt ? `√${dim}` : "";
    if (sqrt && sqrt !== 1) element(this.scalar, "sup", "", { textContent: `${sqrt}`.replace("-", "−") });
  }

  /** Where each vertex is now, by its id. */
  places() {
    const place = (node) => ({ x: node.position("x") / UNIT, y: node.position("y") / UNIT });
    return new Map(this.cy.nodes().map((node) => [node.id(), place(node)]));
  }

  bend() {
    this.bending = null;
    const at = this.places(), places = [...at.values()], bundles = new Map();
    for (const edge of this.cy.edges(":simple")) {
      const pair = [edge.data("source"), edge.data("target")].sort().join(" ");
      bundles.set(pair, [...(bundles.get(pair) ?? []), edge]);
    }
    this.cy.batch(() => {
      for (const [pair, edges] of bundles) {
        const [u, v] = pair.split(" ");
        bends(at.get(u), at.get(v), edges.length, places).forEach((height, k) => {
          const bend = 2 * UNIT * height * (edges[k].data("source") === u ? 1 : -1);
          if (edges[k].data("bend") !== bend) edges[k].data("bend", bend);
        });
      }
    });
  }

  /** After a drag, move the selection so that the vertex that was held lies on the grid. */
  snap(held) {
    const step = GRID * UNIT, { x, y } = held.position();
    const by = { x: Math.round(x / step) * step - x, y: Math.round(y / step) * step - y };
    (held.selected() ? this.cy.nodes(":selected") : held).shift(by);
    this.bend();
  }

  mark(name, ids) {
    const wanted = new Set(ids);
    this.cy?.batch(() => {
      this.cy.elements(`.${name}`).removeClass(name);
      this.cy.elements().filter((one) => wanted.has(one.id())).addClass(name);
    });
  }

  /** Hand the keys to `handle`, unless they are typed into a field. It says if it used the key. */
  onKey(handle) {
    const pressed = (event) => {
      if (event.target.closest?.("input, textarea, [role=listbox], [role=dialog]")) return;
      const chord = `${event.ctrlKey || event.metaKey ? "Ctrl-" : ""}${event.key.toLowerCase()}`;
      if (!this.cy || event.altKey || !handle(chord, event)) return;
      event.preventDefault();
      event.stopPropagation();
    };
    document.addEventListener("keydown", pressed, { capture: true, signal: this.gone.signal });
  }
}
