// What she has typed, in a link and in the browser's storage. Both formats are described in docs/formats.md.

const [STORAGE_KEY, BENCH_VERSION] = ["ecolib-workbench", "1"];

// `view` is the query of an explorer's link, which has the same version.
export function linkTo({ text, claim, hold }, view) {
  const query = new URLSearchParams({ v: BENCH_VERSION, model: text });
  if (claim) query.set("claim", claim);
  if (hold) query.set("hold", "1");
  for (const [key, value] of new URLSearchParams(view)) if (key !== "v" && key !== "explorer") query.append(key, value);
  return `${location.href.split(/[?#]/)[0]}#${query}`;
}

// What the address holds, or null if it holds no model. `isKnown` is false for a link of a later version.
export function fromLink() {
  const view = new URLSearchParams(location.hash.slice(1));
  if (!view.has("model")) return null;
  const typed = { text: view.get("model"), claim: view.get("claim") ?? "", hold: view.get("hold") === "1" };
  return { typed, view, isKnown: view.get("v") === BENCH_VERSION };
}

const asTyped = (saved) => ({ text: String(saved.text), claim: String(saved.claim ?? ""), hold: saved.hold === true });

// What she typed last, and what each link took the place of, the latest last.
export function stored() {
  try {
    const saved = JSON.parse(localStorage.getItem(STORAGE_KEY));
    return {
      typed: typeof saved.text === "string" ? asTyped(saved) : null,
      earlier: (saved.earlier ?? []).map(asTyped),
    };
  } catch {
    return { typed: null, earlier: [] };
  }
}

// Gives whether the browser allowed it.
export function store(typed, earlier) {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify({ ...typed, earlier }));
    return true;
  } catch {
    return false;
  }
}
