// Referee mode hides each card's verdict until the reader has given her own. Her answers stay in her browser.
(() => {
  const KEY = "ecolib-referee";
  const MEANINGS = {
    holds: "it is true as stated",
    sufficient: "it is true, but asks more than it needs",
    slip: "a printed formula, number or description differs from the derived one",
    false: "there is a counterexample",
    vacuous: "its hypotheses cannot be met, or are not met where it is applied",
    unreadable: "our copy is too damaged to judge",
  };
  // Stored as {on, answers: {claim id: {pick, right}}}.
  let saved = { on: false, answers: {} };

  function load() {
    try {
      const { on, answers } = JSON.parse(localStorage.getItem(KEY));
      const valid = Object.entries(answers).filter(([, answer]) => Object.hasOwn(MEANINGS, answer?.pick));
      saved = { on: on === true, answers: Object.fromEntries(valid) };
    } catch {
      // Nothing is stored yet, or storage is refused; the mode then lasts for this page.
    }
  }

  function change(edit) {
    load();
    edit();
    try {
      localStorage.setItem(KEY, JSON.stringify(saved));
    } catch {
      // As in load.
    }
    show();
  }

  function make(tag, properties, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  }

  const button = (label, onclick, className = "") => make("button", { type: "button", onclick, className }, label);

  function prepare(card) {
    const result = make("p", { className: "referee-result", tabIndex: -1 });
    function answer(pick) {
      change(() => {
        saved.answers[card.id] = { pick, right: pick === card.dataset.verdict };
      });
      result.focus({ preventScroll: true });
    }
    const picks = Object.keys(MEANINGS).map((pick) =>
      Object.assign(
        button(pick, () => answer(pick)),
        { title: MEANINGS[pick] },
      ),
    );
    const ask = make(
      "p",
      { className: "referee-ask", role: "group", ariaLabel: "Your verdict" },
      "Your verdict: ",
      ...picks,
    );
    card.querySelector(".ecolib-statement").after(ask, result);
    return { card, result };
  }

  const cards = [...document.querySelectorAll(".ecolib-claim")].map(prepare);
  const toggle = button("Referee mode", () => change(() => Object.assign(saved, { on: !saved.on })), "referee-switch");
  Object.assign(toggle, { role: "switch", title: "Hide each verdict until you have given your own" });
  const tally = make("span", { role: "status" });
  const again = button("Start again", () => change(() => Object.assign(saved, { answers: {} })));
  document.querySelector(".article-header-buttons")?.prepend(toggle);
  document.querySelector("article")?.append(make("p", { className: "referee-tally" }, tally, again));

  function show() {
    document.documentElement.classList.toggle("referee", saved.on);
    toggle.ariaChecked = saved.on;
    for (const { card, result } of cards) {
      const { verdict } = card.dataset;
      const pick = saved.answers[card.id]?.pick;
      card.classList.toggle("referee-open", !pick);
      card.closest(".cell")?.classList.toggle("referee-waiting", !pick);
      const opening = pick === verdict ? "Right:" : `You said “${pick}”. We find “${verdict}”:`;
      result.textContent = pick ? `${opening} ${MEANINGS[verdict]}. The evidence follows.` : "";
    }
    const answers = Object.values(saved.answers);
    tally.textContent = `Your tally: ${answers.filter(({ right }) => right).length} of ${answers.length} right`;
  }

  window.addEventListener("storage", () => {
    load();
    show();
  });
  load();
  show();
})();
