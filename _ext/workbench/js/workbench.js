// The workbench: her text, what is made of it, and the ways to take it away.

import { button, download, element } from "../../../ecolib/views/js/dom.js";
import { ClaimForm } from "./claim.js";
import { obstacle, python } from "./python.js";
import { Results } from "./results.js";
import { fromLink, linkTo, store, stored } from "./state.js";
import { obstacleNote, Task } from "./task.js";

const FIRST_TEXT = String.raw`\begin{align}
  \frac{dN}{dt} &= N\left(1 - \frac{N}{K}\right) - \frac{NP}{1 + N}, \\
  \frac{dP}{dt} &= \frac{NP}{1 + N} - dP.
\end{align}
K = 2, d = 0.5
N(0) = 2, P(0) = 0.5
`;
const FIRST_CLAIM = "coexistence is stable if K < 3";
const MOST_EARLIER = 20;

class Workbench {
  results = new Results();
  // The text that the results are about.
  analysed = null;
  // A link's state of the explorer, until there is one to show it.
  view = null;

  constructor(root) {
    this.root = root;
    this.editor = root.querySelector("textarea");
    this.claim = new ClaimForm(
      () => this.check(),
      () => this.save(),
    );
    this.build();
    const { typed, earlier } = stored();
    this.earlier = earlier;
    this.fill(typed ?? { text: FIRST_TEXT, claim: FIRST_CLAIM, hold: false });
    addEventListener("hashchange", () => this.followLink());
    this.followLink();
  }

  build() {
    const starter = button("Analyse", () => this.analyse());
    starter.className = "bench-main";
    this.task = new Task(starter);
    this.restorer = button("Bring back my earlier text", () => this.restore());
    this.notice = element("p", { class: "bench-caution" });
    const notebook = button("Download a notebook", () => this.downloadNotebook());
    this.sharing = new Task(notebook);
    const ways = [
      button("Copy link", () => this.copyLink()),
      button("Download the model file", () =>
        download("model.ode", new Blob([this.editor.value], { type: "text/plain" })),
      ),
      notebook,
    ];
    const { equations, equilibria, live, formulas, jacobian } = this.results;
    const parts = [equations, equilibria, live, this.claim.part, formulas, jacobian].map(({ node }) => node);
    this.root.append(
      element("div", { class: "bench-row" }, starter, this.restorer, this.task.controls),
      this.task.error,
      this.notice,
      element("div", { class: "bench-results" }, parts),
      element("div", { class: "bench-row bench-ways" }, ways, this.sharing.controls),
      this.sharing.error,
    );
    if (obstacle()) this.task.error.append(element("p", {}, obstacleNote()));
    this.editor.addEventListener("input", () => this.save());
    this.editor.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.analyse();
    });
  }

  get typed() {
    return { text: this.editor.value, claim: this.claim.input.value, hold: this.claim.hold.checked };
  }

  fill({ text, claim, hold }) {
    [this.editor.value, this.claim.input.value, this.claim.hold.checked] = [text, claim, hold];
    this.restorer.hidden = !this.earlier.length;
  }

  save() {
    const isSaved = store(this.typed, this.earlier);
    const isStale = !this.results.equations.node.hidden && this.analysed !== this.editor.value;
    this.root.classList.toggle("bench-stale", isStale);
    this.notice.textContent = [
      isStale ? "The results below are for the text as it was. Press Analyse to renew them." : "",
      isSaved ? "" : "This browser will not keep your text. Download it before you leave.",
    ]
      .join(" ")
      .trim();
  }

  async followLink() {
    const link = fromLink();
    if (!link) return;
    if (![link.typed.text, FIRST_TEXT, ""].includes(this.editor.value)) {
      this.earlier = [...this.earlier.filter(({ text }) => text !== this.editor.value), this.typed].slice(
        -MOST_EARLIER,
      );
    }
    this.fill(link.typed);
    this.save();
    // Otherwise a reload would bring the link's text back over her changes.
    history.replaceState(null, "", location.href.split("#")[0]);
    if (!link.isKnown) {
      this.notice.textContent = "This link is from another version of the site, so only its text was taken.";
      return;
    }
    this.view = { text: this.editor.value, query: link.view };
    await (link.typed.claim ? this.check() : this.analyse());
  }

  restore() {
    const [present, former] = [this.typed, this.earlier.pop()];
    // Nothing is lost: pressing again goes on round the texts.
    if (present.text.trim()) this.earlier.unshift(present);
    this.fill(former);
    this.save();
    this.editor.focus();
  }

  // The line that a message names, shown under it and selected in her text.
  pointAt(message) {
    const [lines, number] = [this.editor.value.split("\n"), Number(message.match(/^line (\d+):/)?.[1])];
    if (!lines[number - 1]) return [];
    const begin = lines.slice(0, number - 1).join("\n").length + (number > 1);
    this.editor.setSelectionRange(begin, begin + lines[number - 1].length);
    return [element("p", { class: "bench-line" }, element("code", {}, lines[number - 1].slice(0, 300)))];
  }

  useValues(text, values) {
    this.task
      .run(async (ask) => {
        if (this.editor.value === text)
          this.editor.value = await ask({ ask: "fill", text, values }, "Reading the values");
        this.save();
        this.task.starter.focus();
      })
      .then((isFilled) => isFilled && this.analyse());
  }

  analyse() {
    const { results, editor, claim } = this;
    const text = editor.value;
    results.clear();
    claim.clear();
    claim.part.node.hidden = true;
    this.analysed = text;
    this.save();
    const work = async (ask) => {
      const reading = await ask({ ask: "read", text }, "Reading the equations");
      results.showReading(reading, (values) => this.useValues(text, values));
      if (reading.unvalued.length) return "Some parameters need a value.";
      claim.part.show();
      const solve = (searched) => ask({ ask: "solve", text, searched }, "Finding the equilibria");
      let solution = await solve(null);
      if (solution.search) solution = await solve(window.ecolibExplorers.search(solution.search));
      results.showSolution(solution, this.view?.text === text && this.view.query);
      this.view = null;
      results.showSymbols(await ask({ ask: "formulas", text }, "Looking for formulas"));
      python.prepareProver();
      return "Done.";
    };
    return this.task.run(work, (message) => this.pointAt(message));
  }

  async check() {
    const text = this.editor.value;
    if (text !== this.analysed || this.claim.part.node.hidden) await this.analyse();
    if (this.claim.part.node.hidden) return;
    await this.claim.check(text, () => ({ analysed: this.analysed, explorer: this.results.explorer }));
  }

  async copyLink() {
    const link = linkTo(this.typed, this.analysed === this.editor.value ? this.results.view : "");
    this.sharing.error.replaceChildren();
    try {
      await navigator.clipboard.writeText(link);
      this.sharing.words.textContent = "Copied.";
    } catch {
      this.sharing.error.append(element("p", {}, "Copy this: ", element("a", { href: link }, link)));
    }
  }

  downloadNotebook() {
    const values = this.analysed === this.editor.value ? this.results.values : {};
    this.sharing.run(async (ask) => {
      const notebook = await ask({ ask: "notebook", ...this.typed, values }, "Writing the notebook");
      download("model.ipynb", new Blob([notebook], { type: "application/x-ipynb+json" }));
    });
  }
}

new Workbench(document.querySelector(".ecolib-workbench"));
