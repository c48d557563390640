// An explorer's state as the query of a link, and back. Only numbers in range are ever taken from a link.

const LINK_VERSION = "1";
export const MOST_ORBITS = 10;

// The same limits apply to what a reader types.
export const acceptable = (value) => Number.isFinite(value) && Math.abs(value) <= 1e30;
export const acceptableSpan = (value) => acceptable(value) && value >= 1e-30;

export function toQuery(name, { states, parameters }, state) {
  const query = new URLSearchParams({ explorer: name, v: LINK_VERSION });
  parameters.forEach((parameter, i) => {
    query.set(`p.${parameter.name}`, state.p[i]);
  });
  for (const start of state.starts) query.append("start", start.join("_"));
  query.set("until", state.until);
  for (const key of ["series", "axes"]) query.set(key, state[key].map((i) => states[i].name).join("*"));
  query.set("angles", state.angles.map((angle) => angle.toFixed(3)).join("_"));
  query.set("log", Number(state.log));
  query.set("fit", Number(state.fitted));
  return query.toString();
}

// The changes that a query asks for, and how many of its values were refused.
export function fromQuery(query, { states, parameters }, state) {
  if (query.get("v") !== LINK_VERSION) return { changes: {}, refused: 1 };
  const changes = { p: [...state.p] };
  const starts = [];
  function numbers(text, count) {
    const values = text.split("_").map((part) => (/^-?[\d.]+(e[-+]?\d+)?$/i.test(part) ? Number(part) : NaN));
    return values.length === count && values.every(acceptable) ? values : null;
  }
  function take(key, text) {
    const index = parameters.findIndex(({ name }) => `p.${name}` === key);
    const [value] = numbers(text, 1) ?? [NaN];
    const axes = text.split("*").map((name) => states.findIndex((s) => s.name === name));
    const named = !axes.includes(-1) && new Set(axes).size === axes.length;
    const drawable = named && axes.length <= 3 && axes.length >= Math.min(2, states.length);
    if (index >= 0 && acceptable(value)) changes.p[index] = value;
    else if (key === "start" && numbers(text, states.length) && starts.length < MOST_ORBITS) {
      starts.push(numbers(text, states.length));
    } else if (key === "until" && acceptableSpan(value)) changes.until = value;
    else if (key === "axes" && drawable) changes.axes = axes;
    else if (key === "series" && named) changes.series = axes;
    else if (key === "angles" && numbers(text, 2)) changes.angles = numbers(text, 2);
    else if (key === "log" && (value === 0 || value === 1)) changes.log = value === 1;
    else if (key === "fit" && (value === 0 || value === 1)) changes.fitted = value === 1;
    else return false;
    return true;
  }
  const ours = ([key]) => /^(p\..*|start|until|series|axes|angles|log|fit)$/.test(key);
  const refused = [...query].filter(ours).filter(([key, text]) => !take(key, text)).length;
  return { changes: starts.length ? { ...changes, starts } : changes, refused };
}
