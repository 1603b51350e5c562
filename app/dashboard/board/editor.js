// The editor: a canvas and a text that follow each other, for a diagram and for a target.
// The browser holds the drawing. The dashboard is sent all of it at each change, and answers
// with the text of a changed drawing, or the drawing of a changed text (see sheets.py).

import { Board, GRID, UNIT, button, element, isBoundary } from "./board.js";
import * as drafts from "./draft.js";

const SAVED = "zhx-drawing-1", COPIED = "zhx-copied-1", MOST_UNDONE = 200, PAUSE = 350;
const SHEETS = { diagram: "Diagram", target: "Target" };
const adding = (what) =>
  `Click to add ${what}, on a wire or anywhere. Drag from a vertex to draw a wire.`;
const TOOLS = {
  select: ["s", "Select", "Drag to move or to select. Right-drag draws a wire. Double-click an H-box to label it."],
  wire: ["w", "Wire", "Drag from one vertex to another. Drag away and back for a self-loop."],
  Z: ["z", "Z", adding("a Z-spider")],
  X: ["x", "X", adding("an X-spider")],
  H: ["h", "H", `${adding("an H-box")} Double-click it to label it.`],
  P: ["p", "P", `${adding("a P gate")} Double-click it to turn it round.`],
  in: ["i", "Input", "Click to add an input, or drag one out of a vertex. They count from the top."],
  out: ["o", "Output", "Click to add an output, or drag one out of a vertex. They count from the top."],
};
const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1] };

// The tab's own copy comes first, so that two tabs keep two drawings.
function recall(name, stores = ["sessionStorage", "localStorage"]) {
  for (const store of stores) {
    try {
      const found = JSON.parse(window[store].getItem(name));
      if (found) return found;
    } catch {} // storage may be switched off
  }
}

function keep(name, value, stores = ["sessionStorage", "localStorage"]) {
  const kept = stores.filter((store) => {
    try {
      window[store].setItem(name, JSON.stringify(value));
      return true;
    } catch {} // or it may be full
  });
  return kept.length > 0;
}

export default class Editor {
  constructor(root) {
    root.className = "zhx-board zhx-editor";
    this.history = { diagram: { undo: [], redo: [] }, target: { undo: [], redo: [] } };
    this.buildBar(element(root, "div", "zhx-bar"));
    this.board = new Board(root, (cy) => this.listen(cy));
    this.rubber = element(this.board.frame, "div", "zhx-rubber", { hidden: true });
    this.help = element(this.board.frame, "p", "zhx-help");
    this.buildNumbers(element(this.board.frame, "div", "zhx-numbers"));
    this.area = element(root, "textarea", "", { spellcheck: false, ariaLabel: "Diagram (.zh)" });
    this.area.placeholder = "Draw above, or type here: dim 3; in a; out b; Z(a s) H(s b)";
    this.area.oninput = () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.typed(), PAUSE);
    };
    this.area.onblur = () => this.typed();
    window.addEventListener("pagehide", () => this.typed(), { signal: this.board.gone.signal });
    this.hint = element(root, "p", "zhx-hint", { role: "status" });
    this.board.onKey((chord, event) => this.key(chord, event));
  }

  buildBar(bar) {
    const group = () => element(bar, "div", "zhx-group");
    const [tabs, tools, edits] = [group(), group(), group()];
    this.tabs = {};
    for (const [name, label] of Object.entries(SHEETS)) {
      const title = name === "target" ? "What the diagram should be rewritten to" : "";
      this.tabs[name] = button(tabs, label, title, () => this.turnTo(name));
    }
    this.tools = {};
    for (const [name, [key, label]] of Object.entries(TOOLS)) {
      this.tools[name] = button(tools, label, `Key: ${key.toUpperCase()}`, () => this.take(name));
      this.tools[name].dataset.tool = name;
    }
    this.undoButton = button(edits, "Undo", "Ctrl-Z", () => this.travel("undo", "redo"));
    this.redoButton = button(edits, "Redo", "Ctrl-Shift-Z", () => this.travel("redo", "undo"));
    button(edits, "Tidy", "Lay the diagram out afresh", () => this.write(this.sheet.text, "opened"));
    button(edits, "Clear", "Start from nothing", () => this.clear());
    button(edits, "Find", "List the stored diagrams that hold the selection, up to fusion", () => {
      this.typed();
      this.commit({ find: this.board.cy?.nodes(":selected").map((one) => one.id()) ?? [] });
    });
  }

  buildNumbers(box) {
    this.numbers = {};
    for (const [name, textContent] of [["dim", "d"], ["sqrt", "power of √d"]]) {
      const input = element(element(box, "label", "", { textContent }), "input");
      Object.assign(input, { type: "number", step: 1 }, name === "dim" && { min: 2 });
      input.onchange = () => {
        if (!input.value || !input.checkValidity()) return this.render();
        this.change((draft) => (draft[name] = input.valueAsNumber));
      };
      this.numbers[name] = input;
    }
  }

  get sheet() {
    return this.state.sheets[this.state.active];
  }

  async update(data, send) {
    this.send = send;
    const first = !this.state;
    if (first) {
      const sheet = (text) => ({ draft: drafts.blank(3), text, edited: text ? "opened" : "drawing" });
      const sheets = { diagram: sheet(data.first.diagram), target: sheet(data.first.target) };
      this.state = recall(SAVED) ?? { active: "diagram", sheets };
      this.take("select");
    }
    if (data.opened && data.opened.token !== this.state.opened) this.open(data.opened);
    else if (first) this.commit();
    else if (data.serial === this.serial && this.answered !== this.serial) this.answer(data);
    await this.board.load(data);
  }

  open({ token, sheets }) {
    this.state.opened = token;
    for (const [wanted, { text, draft }] of Object.entries(sheets).reverse()) {
      if (wanted in SHEETS) this.state.active = wanted;
      this.remember();
      const edited = draft ? "drawing" : "opened";
      Object.assign(this.sheet, { text, edited, draft: draft ?? this.sheet.draft });
    }
    this.commit();
    this.board.fit();
  }

  answer({ serial, sheets }) {
    this.answered = serial;
    this.answers = sheets;
    const opened = this.sheet.edited === "opened", typed = this.sheet.edited === "text";
    for (const [name, sheet] of Object.entries(this.state.sheets)) {
      const { text, draft, drawn } = sheets[name];
      Object.assign(sheet, { text }, draft && { draft }, drawn && { edited: "drawing" });
    }
    keep(SAVED, this.state);
    // Showing the draft again would take a vertex out of the hand that is dragging it.
    if (opened || typed) this.render();
    else this.annotate();
    if (opened) this.board.fit();
    else if (typed && this.board.cy) this.board.reveal(this.board.cy.nodes());
  }

  /** What is `asked` is sent this once, and not kept. */
  commit(asked = {}) {
    drafts.complete(this.sheet.draft);
    this.unsaved = !keep(SAVED, this.state);
    this.serial = `${Date.now()} ${Math.random()}`;
    this.render();
    this.send(structuredClone({ serial: this.serial, ...this.state, ...asked }));
  }

  render() {
    const { draft } = this.sheet, { undo, redo } = this.history[this.state.active];
    this.board.show(draft);
    for (const [name, tab] of Object.entries(this.tabs)) tab.ariaPressed = name === this.state.active;
    for (const [name, input] of Object.entries(this.numbers)) input.value = draft[name];
    [this.undoButton.disabled, this.redoButton.disabled] = [!undo.length, !redo.length];
    this.annotate();
  }

  annotate() {
    const current = this.answered === this.serial, answer = this.answers?.[this.state.active];
    if (!this.typing && this.area.value !== this.sheet.text) this.area.value = this.sheet.text;
    this.board.frame.ariaBusy = !current;
    if (!current) return;
    this.board.mark("faulty", answer.faulty);
    this.board.frame.classList.toggle("zhx-behind", !answer.drawn);
    const lost = this.unsaved ? " The browser cannot keep this, so a reload would lose it." : "";
    this.hint.textContent = answer.hint + lost;
    this.hint.classList.toggle("zhx-wrong", answer.wrong);
  }

  remember() {
    const history = this.history[this.state.active];
    history.undo = [...history.undo.slice(-MOST_UNDONE), structuredClone(this.sheet)];
    history.redo = [];
  }

  travel(from, to) {
    const history = this.history[this.state.active];
    if (!history[from].length) return;
    history[to].push(this.sheet);
    this.state.sheets[this.state.active] = history[from].pop();
    this.commit();
    if (this.board.cy) this.board.reveal(this.board.cy.nodes());
  }

  /** While the canvas does not show what was typed, a change to it would write over the text. */
  change(action) {
    this.typed();
    if (this.sheet.edited === "text") {
      this.render();
      const ways = "Mend the text, or press Undo or Clear, before you change the drawing.";
      this.hint.textContent = `${this.answers?.[this.state.active].hint ?? ""} ${ways}`;
      return undefined;
    }
    this.remember();
    const result = action(this.sheet.draft);
    this.sheet.edited = "drawing";
    this.commit();
    return result;
  }

  /** A change of places only, which leaves the text as it is. */
  move(action) {
    this.typed();
    if (this.sheet.edited !== "text") return this.change(action);
    this.remember();
    action(this.sheet.draft);
    return this.commit();
  }

  write(text, edited) {
    this.remember();
    Object.assign(this.sheet, { text, edited });
    this.commit();
  }

  typed() {
    if (!this.typing) return;
    this.typing = clearTimeout(this.typing);
    this.write(this.area.value, "text");
  }

  clear() {
    this.remember();
    Object.assign(this.sheet, { draft: drafts.blank(this.sheet.draft.dim), text: "", edited: "drawing" });
    this.commit();
    this.board.fit();
  }

  turnTo(name) {
    const { dim } = this.sheet.draft;
    this.state.active = name;
    if (!this.sheet.text) this.sheet.draft.dim = dim;
    this.board.cy?.elements().unselect();
    this.commit();
    this.board.fit();
  }

  take(tool) {
    this.tool = tool;
    for (const [name, one] of Object.entries(this.tools)) one.ariaPressed = name === tool;
    this.help.textContent = TOOLS[tool][2];
    this.board.frame.dataset.tool = tool;
    const { cy } = this.board, selecting = tool === "select";
    if (!selecting) cy?.autounselectify(false).elements().unselect();
    cy?.autoungrabify(!selecting).autounselectify(!selecting).boxSelectionEnabled(selecting);
  }

  listen(cy) {
    cy.on("tapstart", (event) => this.tool !== "select" && this.press(event));
    cy.on("cxttapstart", "node", (event) => this.press(event, "wire"));
    cy.on("tapdrag cxtdrag", (event) => this.pull(event));
    cy.on("tapend cxttapend", (event) => this.release(event));
    cy.on("dragfreeon", "node", ({ target }) => {
      this.board.snap(target);
      const at = this.board.places();
      this.move(({ vertices }) => vertices.forEach((v) => Object.assign(v, at.get(v.id))));
    });
    cy.on("dbltap", "node", ({ target }) => this.edit(target));
    this.take(this.tool);
    this.render();
    this.board.fit();
  }

  /** The vertex at a point. A wire need not end on it exactly. */
  near({ x, y }) {
    const gap = (node) =>
      Math.hypot(Math.max(0, Math.abs(node.position("x") - x) - node.width() / 2 + 9), node.position("y") - y);
    const { value, ele } = this.board.cy.nodes().min(gap);
    return value < 0.4 * UNIT ? ele : undefined;
  }

  press({ target, position, renderedPosition }, tool = this.tool) {
    const from = this.near(position), wire = !from && target.isEdge?.() ? target.id() : null;
    this.stroke = { tool, from, wire, start: from?.renderedPosition() ?? renderedPosition };
  }

  pull({ position, renderedPosition: { x, y } }) {
    const { stroke } = this;
    if (!stroke?.from) return;
    stroke.left ||= this.near(position) !== stroke.from;
    const [dx, dy] = [x - stroke.start.x, y - stroke.start.y];
    this.rubber.hidden = !stroke.left;
    Object.assign(this.rubber.style, {
      left: `${stroke.start.x}px`, top: `${stroke.start.y}px`, width: `${Math.hypot(dx, dy)}px`,
      rotate: `${Math.atan2(dy, dx)}rad`,
    });
  }

  release({ position, renderedPosition: { x, y } }) {
    if (!this.stroke) return;
    const { tool, from, wire, left } = this.stroke, to = this.near(position);
    const at = { x: position.x / UNIT, y: position.y / UNIT }, end = isBoundary({ kind: tool });
    const { clientWidth, clientHeight } = this.board.frame;
    this.stroke = null;
    this.rubber.hidden = true;
    if (x < 0 || y < 0 || x > clientWidth || y > clientHeight) return;
    if (from && to && (left || to !== from)) {
      this.change((draft) => drafts.addWire(draft, from.id(), to.id()));
    } else if (tool === "wire") {
      return;
    } else if (from && !to) {
      this.change((draft) => drafts.addWire(draft, from.id(), drafts.addVertex(draft, tool, at)));
    } else if (from && !from.hasClass(tool)) {
      this.change((draft) => (drafts.vertex(draft, from.id()).kind = tool));
    } else if (wire && !end && !to) {
      this.change((draft) => drafts.insertVertex(draft, tool, at, wire));
    } else if (!to) {
      this.change((draft) => drafts.addVertex(draft, tool, at));
    }
  }

  edit(node) {
    const id = node.id(), { kind, label } = drafts.vertex(this.sheet.draft, id);
    if (kind === "P") this.change((draft) => drafts.reverse(draft, id));
    if (kind !== "H") return;
    const { x, y } = node.renderedPosition();
    const input = element(this.board.frame, "input", "zhx-label", {
      value: label ?? "", placeholder: "2, w^2, a+1", ariaLabel: "Label", spellcheck: false,
    });
    Object.assign(input.style, { left: `${x}px`, top: `${y}px` });
    input.onkeydown = ({ key }) => {
      if (key === "Escape") input.value = label ?? "";
      if (key === "Enter" || key === "Escape") this.board.frame.focus();
    };
    input.onblur = () => {
      input.onblur = null;
      input.remove();
      if (input.value === (label ?? "")) return;
      this.change((draft) => (drafts.vertex(draft, id).label = input.value));
    };
    input.focus();
    input.select();
  }

  key(chord, { shiftKey, target }) {
    const { cy } = this.board, ids = cy.elements(":selected").map((one) => one.id());
    const tool = Object.keys(TOOLS).find((name) => TOOLS[name][0] === chord);
    const copy = () => keep(COPIED, drafts.excerpt(this.sheet.draft, ids), ["localStorage"]);
    const erase = () => this.change((draft) => drafts.remove(draft, ids));
    if (tool) this.take(tool);
    else if (chord === "escape") (this.take("select"), cy.elements().unselect());
    else if (chord === "Ctrl-z" && !shiftKey) this.travel("undo", "redo");
    else if (chord === "Ctrl-z" || chord === "Ctrl-y") this.travel("redo", "undo");
    else if (chord === "Ctrl-a") (this.take("select"), cy.elements().select());
    else if (chord === "Ctrl-v") this.paste(recall(COPIED, ["localStorage"]));
    else if (!ids.length || (target !== this.board.frame && `${getSelection()}`)) return false;
    else if (chord === "delete" || chord === "backspace") erase();
    else if (chord === "Ctrl-c") copy();
    else if (chord === "Ctrl-x") (copy(), erase());
    else if (chord === "Ctrl-d") this.paste(drafts.excerpt(this.sheet.draft, ids));
    else if (chord in ARROWS) this.nudge(ids, ...ARROWS[chord]);
    else if (chord === "enter" && target === this.board.frame && cy.$id(ids[0]).isNode()) {
      this.edit(cy.$id(ids[0]));
    } else return false;
    return true;
  }

  nudge(ids, right, down) {
    this.move((draft) => {
      for (const one of drafts.excerpt(draft, ids).vertices) {
        Object.assign(one, { x: one.x + GRID * right, y: one.y + GRID * down });
      }
    });
  }

  paste(excerpt) {
    if (!excerpt?.vertices.length) return;
    const { cy } = this.board, ids = this.change((draft) => drafts.paste(draft, excerpt));
    if (!ids) return;
    this.take("select");
    cy.elements().unselect();
    this.board.reveal(cy.nodes((node) => ids.includes(node.id())).select());
  }
}
