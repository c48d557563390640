// A button's work in Python: its progress, its Stop button, and its error.

import { button, element } from "../../../ecolib/views/js/dom.js";
import { obstacle, python, Stopped } from "./python.js";

// Only for HTML that the library wrote, in which a reader's names are escaped. Her text itself never comes this way.
export function showHtml(node, html) {
  node.innerHTML = html;
  node.dispatchEvent(new Event("eco-changed", { bubbles: true }));
}

export const obstacleNote = () => obstacle().map((text, k) => (k % 2 ? element("code", {}, text) : text));

class Superseded extends Error {}

export class Task {
  // `starter` is the button that begins the work, and takes the focus back from Stop.
  constructor(starter) {
    this.starter = starter;
    this.round = 0;
    this.words = element("span", { role: "status" });
    this.bar = element("progress", { "aria-label": "Progress", hidden: "" });
    this.stopper = Object.assign(
      button("Stop", () => python.stop()),
      { hidden: true },
    );
    this.controls = [this.stopper, this.bar, this.words];
    this.error = element("div", { class: "bench-error", role: "alert" });
  }

  watch = ({ words, total, done }) => {
    const size = total ? ` (${Math.round(total / 1e6)} MB)` : "";
    if (this.words.textContent !== `${words}${size}…`) this.words.textContent = `${words}${size}…`;
    if (total) this.bar.value = Math.min(done / total, 1);
    else this.bar.removeAttribute("value");
  };

  showBusy(isBusy, words) {
    if (!isBusy && document.activeElement === this.stopper) this.starter.focus();
    this.stopper.hidden = this.bar.hidden = !isBusy;
    this.words.textContent = words;
  }

  // Run `work`, which is given a way to ask Python and may return closing words. A newer run silences an older one.
  // Gives whether it finished. `explain` may add to the message of an error.
  async run(work, explain = () => []) {
    const round = ++this.round;
    this.error.replaceChildren(...(obstacle() ? [element("p", {}, obstacleNote())] : []));
    if (obstacle()) return false;
    const ask = async (question, words) => {
      const answer = await python.ask(question, words, this.watch);
      if (round !== this.round) throw new Superseded();
      return answer;
    };
    this.showBusy(true, "Working…");
    try {
      this.showBusy(false, (await work(ask)) ?? "");
      return true;
    } catch (error) {
      if (round !== this.round) return false;
      this.showBusy(false, error instanceof Stopped ? "Stopped." : "");
      const sentence = error.message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
      if (!(error instanceof Stopped))
        this.error.replaceChildren(element("p", {}, sentence), ...explain(error.message));
      return false;
    }
  }
}
