// On a web page: bring the explorers to life, restore a link, and give the cards their Show me buttons.

import { button, element } from "./dom.js";
import { Explorer } from "./explorer.js";
import { fromQuery, toQuery } from "./link.js";

function mount(root, index) {
  const description = { ...JSON.parse(root.dataset.explorer), diagram: JSON.parse(root.dataset.diagram) };
  description.name ||= String(index + 1);
  root.id = `explorer-${description.name}`;
  const text = (state) =>
    `${location.href.split(/[?#]/)[0]}?${toQuery(description.name, description, state)}#${root.id}`;
  root.explorer = new Explorer(root, description, { sliders: true, copy: { label: "Copy link", text } });
  root.classList.add("eco-mounted");
  return root.explorer;
}

function restore(explorers) {
  const query = new URLSearchParams(location.search);
  const explorer = explorers.find(({ description }) => description.name === query.get("explorer"));
  if (!explorer) return;
  const { changes, refused } = fromQuery(query, explorer.description, explorer.state);
  explorer.jump(changes, refused > 0 && "Part of this link could not be used, and was left out.");
  // Typesetting moves everything down the page.
  const show = () => explorer.root.scrollIntoView({ behavior: "instant" });
  window.addEventListener("load", () => Promise.resolve(window.MathJax?.startup?.promise).then(show));
}

function offerExample(holder, explorers) {
  const example = JSON.parse(holder.dataset.example);
  const able = explorers.filter(({ description }) => description.case.model === example.model);
  const card = holder.closest(".ecolib-claim");
  if (!able.length) return;
  function show() {
    const distance = ({ root }) => Math.abs(root.getBoundingClientRect().top - card.getBoundingClientRect().top);
    const explorer = able.reduce((best, other) => (distance(other) < distance(best) ? other : best));
    const back = element("a", { href: `#${card.id}` }, "Back to the claim");
    explorer.showCase(example, { starts: [example.start], fitted: true }, " ", back);
    explorer.root.scrollIntoView();
    explorer.live.focus({ preventScroll: true });
  }
  holder.replaceChildren(button("Show me", show));
}

function start() {
  const explorers = [...document.querySelectorAll(".ecolib-explorer")].map(mount);
  for (const holder of document.querySelectorAll(".ecolib-show")) offerExample(holder, explorers);
  restore(explorers);
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
else start();
