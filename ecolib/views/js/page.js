// On a web page: bring the explorers to life, restore a link, and give the cards their Show me buttons.

import { analyse } from "./analyse.js";
import { button, element } from "./dom.js";
import { Explorer } from "./explorer.js";
import { fromQuery, toQuery } from "./link.js";
import { compile } from "./system.js";

// The host for an explorer, whose links lead to the page's explorer of the same name.
function hostOf(description) {
  const { name } = description;
  const text = (state) => `${location.href.split(/[?#]/)[0]}?${toQuery(name, description, state)}#explorer-${name}`;
  // The site's MathJax typesets the equations. A page without it shows them as plain text.
  const typeset = (latex) => element("span", { class: "math" }, `\\(\\displaystyle ${latex}\\)`);
  const plain = (text) => element("code", {}, text);
  const lines = window.MathJax ? description.equations.map(typeset) : description.case.model.split("\n").map(plain);
  const rows = lines.map((line) => element("span", { class: "ecolib-wide" }, line));
  const equations = element("div", { class: "eco-equations" }, rows);
  return { sliders: true, copy: { label: "Copy link", text }, equations };
}

function mount(root, index) {
  const { explorer, diagram, observed = "null" } = root.dataset;
  const description = { ...JSON.parse(explorer), diagram: JSON.parse(diagram), observed: JSON.parse(observed) };
  description.name ||= String(index + 1);
  root.id = `explorer-${description.name}`;
  root.explorer = new Explorer(root, description, hostOf(description));
  root.classList.add("eco-mounted");
  // With a height of its own, the explorer is laid out without the page round it.
  const { live } = root.explorer;
  const fit = () => live.popover || root.style.setProperty("--eco-height", `${live.offsetHeight}px`);
  new ResizeObserver(fit).observe(live);
  fit();
  return root.explorer;
}

function restore(explorers) {
  const query = new URLSearchParams(location.search);
  const explorer = explorers.find(({ description }) => description.name === query.get("explorer"));
  if (!explorer) return;
  const { changes, refused } = fromQuery(query, explorer.description, explorer.state);
  explorer.jump(changes, refused > 0 && "Part of this link could not be used, and was left out.");
  // A link may have lost its end, which names the explorer as the place to scroll to.
  if (!location.hash) location.replace(`#${explorer.root.id}`);
}

// An explorer like the page's nearest one, for this example alone: it has no presets, diagram, data or other orbits.
function exampleIn(root, example, able) {
  const blocks = [...document.querySelectorAll(".cell, section > p")];
  const place = (node) => blocks.indexOf(node.closest(".cell"));
  const distance = (explorer) => Math.abs(place(explorer.root) - place(root));
  const { description, host } = able.reduce((best, other) => (distance(other) < distance(best) ? other : best));
  const until = example.until ?? description.case.until;
  const panels = [...new Set([...description.panels, "series", "plane"])].filter(
    (name) => name !== "trace-determinant",
  );
  // Limits that reach below zero are kept, because they bring in the equilibria there.
  const limits = description.limits.map((range) => (range?.[0] < 0 ? range : null));
  const bare = { presets: [], orbits: [], diagram: null, observed: null };
  const own = { ...description, ...bare, case: { ...example, until }, panels, limits };
  return new Explorer(root, own, { ...hostOf(own), copy: host.copy });
}

function offerExample(holder, explorers) {
  const example = JSON.parse(holder.dataset.example);
  const able = explorers.filter(({ description }) => description.case.model === example.model);
  if (!able.length) return;
  const toggle = button("Show me", () => {
    const shown = holder.nextElementSibling?.explorer;
    toggle.ariaExpanded = !shown;
    toggle.textContent = shown ? "Show me" : "Hide it";
    if (shown) {
      shown.remove();
      shown.root.remove();
      return;
    }
    const root = element("div", { class: "ecolib-explorer eco-example" });
    holder.after(root);
    root.explorer = exampleIn(root, example, able);
    root.explorer.update({ fitted: true });
    root.explorer.live.focus({ preventScroll: true });
    root.explorer.live.querySelector(".eco-row").scrollIntoView({ block: "nearest" });
  });
  toggle.ariaExpanded = false;
  holder.replaceChildren(toggle);
}

function start() {
  const explorers = [...document.querySelectorAll(".ecolib-explorer")].map(mount);
  for (const holder of document.querySelectorAll(".ecolib-show")) offerExample(holder, explorers);
  restore(explorers);
}

// For a page that makes explorers of its own, as the site's workbench does.
window.ecolibExplorers = {
  create: (root, description, host) => new Explorer(root, description, { ...hostOf(description), ...host }),
  search: ({ code, p, start, signed, hints }) => analyse(compile(code), p, start, signed, hints),
  offerExample,
};

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
else start();
