// What Analyse shows: the equations as understood, the equilibria, the explorer and the formulas.

import { element, typeset } from "../../../ecolib/views/js/dom.js";
import { fromQuery, toQuery } from "../../../ecolib/views/js/link.js";
import { showHtml } from "./task.js";

export function part(title, name, ...content) {
  const body = element("div", { class: `bench-${name}` }, content);
  const node = element("section", { hidden: "" }, element("h2", {}, title), body);
  const show = (html) => {
    node.hidden = false;
    if (html !== undefined) showHtml(body, html);
  };
  return { node, body, show };
}

// A box for each parameter that has no value. `use` is given them by name.
function valueBoxes(unvalued, use) {
  const inputs = unvalued.map(({ name }) => element("input", { name, placeholder: "1", size: 6, autocomplete: "off" }));
  const labels = unvalued.map(({ symbol }, k) => element("label", {}, typeset(symbol), " = ", inputs[k]));
  const onsubmit = (event) => {
    event.preventDefault();
    use(Object.fromEntries(unvalued.map(({ name }, k) => [name, inputs[k].value.trim() || "1"])));
  };
  return element(
    "form",
    { class: "bench-values", onsubmit },
    element("p", {}, "These need values, which will be added to your text. An empty box means 1."),
    element("div", { class: "bench-row" }, labels, element("button", { class: "bench-main" }, "Use these values")),
  );
}

export class Results {
  explorer = null;
  equations = part("The equations, as understood", "equations");
  equilibria = part("Equilibria, at your values", "equilibria");
  live = part("Explore", "explorer");
  formulas = part("Equilibria, in symbols", "formulas");
  jacobian = part("The Jacobian", "jacobian");

  clear() {
    this.explorer?.remove();
    this.explorer = null;
    for (const { node, body } of [this.equations, this.equilibria, this.live, this.formulas, this.jacobian]) {
      node.hidden = true;
      body.replaceChildren();
    }
  }

  showReading({ html, cautions, unvalued }, useValues) {
    this.equations.show(html);
    this.equations.body.append(...cautions.map((words) => element("p", { class: "bench-caution" }, `Note: ${words}.`)));
    if (!unvalued.length) return;
    this.equations.body.append(valueBoxes(unvalued, useValues));
    this.equations.body.querySelector("input").focus();
  }

  // `view` is the query of a link, with the explorer's state.
  showSolution({ html, explorer: description }, view) {
    this.equilibria.show(html);
    this.live.show();
    if (!description) return this.live.body.append("The explorer takes at most four states.");
    const root = element("div", { class: "ecolib-explorer" });
    this.live.body.append(root);
    this.explorer = window.ecolibExplorers.create(root, description, { copy: null, equations: null });
    root.explorer = this.explorer;
    const { changes, refused } = view ? fromQuery(view, description, this.explorer.state) : { changes: {} };
    this.explorer.jump(changes, refused > 0 && "Part of this link could not be used, and was left out.");
  }

  showSymbols({ equilibria, jacobian }) {
    this.formulas.show(equilibria);
    this.jacobian.show(jacobian);
  }

  get view() {
    return this.explorer ? toQuery("", this.explorer.description, this.explorer.state) : "";
  }

  get values() {
    const parameters = this.explorer?.description.parameters ?? [];
    return Object.fromEntries(parameters.map(({ name }, i) => [name, this.explorer.state.p[i]]));
  }
}
