// Rewriting by clicks: a diagram to select in, beside the rewrites that apply to the selection.
// An offered rewrite brings its result along, so a click shows it before the database has it.

import { Board, button, element } from "./board.js";

export default class Rewriter {
  constructor(root) {
    root.className = "zhx-board zhx-rewriter";
    this.board = new Board(root, (cy) => this.listen(cy));
    element(this.board.frame, "p", "zhx-help", {
      textContent: "Click, Shift-click or drag a box to select. Orange is what the last step changed.",
    });
    const panel = element(root, "div", "zhx-panel");
    this.finding = element(this.board.frame, "div", "zhx-finding", { hidden: true });
    for (const [find, label] of [["run", "Find in this run"], ["all", "Find in all runs"]]) {
      const title = "List the stored diagrams that hold the selection, up to fusion";
      button(this.finding, label, title, () => this.act({ find, selection: this.state.selection }));
    }
    this.heading = element(panel, "p", "zhx-heading");
    this.chips = element(panel, "div", "zhx-chips");
    this.list = element(panel, "div", "zhx-offers");
    this.state = {};
    this.board.onKey((chord) => {
      if (chord === "escape") this.board.cy.elements().unselect();
      else if (chord === "Ctrl-a") this.board.cy.elements().select();
      else if (chord === "Ctrl-z" && this.back) this.act({ go: this.back });
      else return false;
      return true;
    });
  }

  async update(data, send) {
    this.send = send;
    // An answer to an earlier click is out of date.
    if (data.serial && this.serial && data.serial !== this.serial) return;
    this.back = data.back;
    this.draw(data.run, data.scene);
    this.offer(data);
    await this.board.load(data);
    if (!data.scene.draft) this.board.tell(data.tooLarge);
    else if (this.board.cy) this.board.tell("");
    this.board.frame.ariaBusy = this.serial !== data.serial && Boolean(data.serial);
  }

  listen(cy) {
    cy.on("select unselect remove", () => {
      this.finding.hidden = cy.nodes(":selected").not(".in, .out").empty();
    });
    cy.on("select unselect", () => {
      if (this.drawing) return;
      this.selecting ??= setTimeout(() => {
        this.selecting = null;
        const selection = cy.elements(":selected").map((one) => one.id());
        this.tell({ selection, rule: null, pages: 1 });
      });
    });
    cy.on("dragfreeon", "node", ({ target }) => {
      this.board.snap(target);
      const places = Object.fromEntries(this.board.places());
      this.act({ places });
    });
    const { run, scene } = this;
    this.run = this.scene = null;
    this.draw(run, scene);
  }

  tell(changes) {
    this.serial = `${Date.now()} ${Math.random()}`;
    const kept = this.state.key === this.scene.key ? this.state : { actions: this.state.actions };
    this.state = { ...kept, key: this.scene.key, ...changes };
    this.board.frame.ariaBusy = true;
    this.send({ ...this.state, serial: this.serial });
  }

  /** Streamlit may skip a message, so each carries the last few actions. None is done twice. */
  act(action) {
    const done = { id: `${Date.now()} ${Math.random()}`, key: this.scene.key, ...action };
    if (action.go) this.state = { actions: this.state.actions };
    this.tell({ actions: [...(this.state.actions ?? []).slice(-2), done] });
  }

  draw(run, scene) {
    const { board } = this, other = run !== this.run || scene.key !== this.scene?.key;
    const drawn = JSON.stringify(scene) === JSON.stringify(this.scene), fitting = run !== this.run;
    Object.assign(this, { run, scene });
    board.frame.dataset.key = scene.key;
    if (!board.cy || (drawn && !other) || board.cy.nodes(":grabbed").nonempty()) return;
    this.drawing = true;
    if (other) board.cy.elements().remove();
    board.show(scene.draft ?? { vertices: [], wires: [] });
    board.showScalar(scene.draft ?? {});
    board.mark("changed", scene.changed);
    this.drawing = false;
    if (fitting) board.fit();
    else if (other) board.reveal(board.cy.nodes());
    // A selection belongs to one diagram, and must not come back with it.
    if (other && this.state.key === scene.key && this.state.selection?.length) {
      this.tell({ selection: [], rule: null, pages: 1 });
    }
  }

  offer({ heading, rules, rule, offers, more }) {
    const shown = JSON.stringify([this.scene.key, heading, rules, rule, offers]);
    if (shown === this.shown) return;
    this.shown = shown;
    this.heading.textContent = heading;
    this.chips.replaceChildren();
    for (const [name, count] of rules) {
      const choose = () => this.tell({ rule: name === rule ? null : name, pages: 1 });
      const chip = button(this.chips, name, `Show only this rule's ${count}`, choose);
      chip.ariaPressed = name === rule;
    }
    const scrolled = this.state.pages > 1 ? this.list.scrollTop : 0;
    this.list.replaceChildren();
    this.board.mark("match", []);
    const counts = new Map(rules);
    for (const one of offers) {
      const group = element(this.list, "div", "zhx-kind"), count = counts.get(one.rule);
      this.card(group, one);
      if (rule || count < 2) continue;
      button(group, `All ${count} by ${one.rule}`, "", () => this.tell({ rule: one.rule, pages: 1 }));
    }
    if (more) {
      const pages = (this.state.key === this.scene.key && this.state.pages) || 1;
      button(this.list, rule ? `Show more of the other ${more}` : `Show more rules (${more})`, "", () => this.tell({ pages: pages + 1 }));
    }
    this.list.scrollTop = scrolled;
  }

  card(group, { token, rule, text, note, reaches, match, preview, scene }) {
    const card = button(group, "", text, () => {
      this.act({ apply: token });
      this.draw(this.run, scene);
      this.offer({ heading: "Looking for rewrites.", rules: [], offers: [] });
    });
    card.className = `zhx-offer${reaches ? " zhx-reaches" : ""}`;
    card.dataset.rule = rule;
    element(card, "b", "", { textContent: rule });
    element(card, "small", "", { textContent: reaches ? "reaches the target" : note });
    element(card, "span", "zhx-preview", { innerHTML: preview }); // our own SVG, with labels escaped
    // A card that appears under a resting mouse must not hide what the last step changed.
    card.onmousemove = card.onfocus = () => this.board.mark("match", match);
    card.onmouseleave = card.onblur = () => this.board.mark("match", []);
  }
}
