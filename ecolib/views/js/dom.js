// Building elements. Text always goes in as text, never as markup.

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export const button = (label, onclick) => element("button", { type: "button", onclick }, label);

// A symbol such as β₁, with an italic letter and an upright subscript.
export function typeset(symbol) {
  const [, letters, digits] = symbol.match(/^(.*?)([₀-₉]*)$/su);
  const subscript = digits && element("sub", {}, digits.normalize("NFKC"));
  return element("span", { class: "eco-symbol" }, element("i", {}, letters), subscript);
}

export function swatch(colour) {
  const mark = element("span", { class: "eco-swatch" });
  mark.style.background = colour;
  return mark;
}

// Changing a text node in place is cheaper than replacing it, which can restyle the page round it.
export function setText(node, text) {
  if (node.textContent === text) return;
  if (text && node.firstChild) node.firstChild.data = text;
  else node.textContent = text;
}

export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}
