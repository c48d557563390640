// Every explorer gets a link that opens its equations, values and view in the workbench.
(() => {
  const { workbench } = document.currentScript.dataset;
  const address = new URL(workbench, document.currentScript.src);
  const LARGEST_DENOMINATOR = 10000;

  // The reader takes a decimal exactly, so a third must not reach it as 0.3333333333333333.
  function exactly(value) {
    for (let below = 2; String(value).length > 12 && below <= LARGEST_DENOMINATOR; below++) {
      if (Math.round(value * below) / below === value) return `${Math.round(value * below)}/${below}`;
    }
    return String(value);
  }

  function linkOf({ description: { case: first, states, parameters }, state }) {
    const line = (left, value, meaning) => `${left} = ${exactly(value)}${meaning && `  # ${meaning}`}`;
    const lines = [
      first.model.replaceAll("**", "^"),
      "",
      ...parameters.map(({ name, meaning }, i) => line(name, state.p[i], meaning)),
      ...states.map(({ name, meaning }, i) => line(`${name}(0)`, state.starts.at(-1)[i], meaning)),
    ];
    const query = new URLSearchParams({ v: 1, model: lines.join("\n"), until: state.until, log: Number(state.log) });
    for (const start of state.starts) query.append("start", start.join("_"));
    for (const key of ["series", "axes"]) query.set(key, state[key].map((i) => states[i].name).join("*"));
    return `${address}#${query}`;
  }

  document.addEventListener("eco-built", ({ detail: explorer }) => {
    if (explorer.root.closest(".ecolib-workbench")) return;
    const link = Object.assign(document.createElement("a"), { className: "eco-edit", text: "Edit these equations" });
    const renew = () => Object.assign(link, { href: linkOf(explorer) });
    for (const type of ["pointerdown", "focus", "click"]) link.addEventListener(type, renew);
    explorer.live.querySelector(".eco-actions").prepend(renew());
  });
})();
