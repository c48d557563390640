// In Jupyter: the sliders are ipywidgets, and reach the explorer through the traits p0, p1, ...

import { Explorer } from "./explorer.js";

function asPython({ states, parameters }, { p, starts }) {
  const pairs = (named, values) => named.map(({ name }, i) => `${JSON.stringify(name)}: ${values[i]}`).join(", ");
  return `model.at({${pairs(parameters, p)}}).starting({${pairs(states, starts.at(-1))}})`;
}

function render({ model, el }) {
  const description = model.get("description");
  const traits = description.parameters.map((_, i) => `p${i}`);
  let writing = false;
  function changed({ p }) {
    writing = true;
    traits.forEach((trait, i) => {
      model.set(trait, p[i]);
    });
    writing = false;
    model.save_changes();
  }
  const copy = { label: "Copy as Python", text: (state) => asPython(description, state) };
  const explorer = new Explorer(el, description, { sliders: false, copy, changed });
  // A slider hands back what it was given with its last digits disturbed.
  const read = () => traits.map((trait, i) => Number((model.get(trait) ?? explorer.state.p[i]).toPrecision(13)));
  explorer.state.p = read();
  el.classList.add("ecolib-explorer");
  el.explorer = explorer;
  for (const trait of traits) model.on(`change:${trait}`, () => writing || explorer.update({ p: read() }));
  return () => explorer.remove();
}

export default { render };
