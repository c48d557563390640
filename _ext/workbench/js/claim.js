// Check a claim: her words, and the card that they get.

import { element } from "../../../ecolib/views/js/dom.js";
import { part } from "./results.js";
import { showHtml, Task } from "./task.js";

export class ClaimForm {
  // `check` is called when she asks, and `changed` whenever she types.
  constructor(check, changed) {
    const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
    this.input = element("input", { ...plain, type: "text", "aria-label": "Your claim", oninput: changed });
    this.input.placeholder = "coexistence is stable if K < 3";
    this.hold = element("input", { type: "checkbox", onchange: changed });
    this.card = element("div", { "aria-live": "polite" });
    const starter = element("button", { class: "bench-main" }, "Check");
    this.task = new Task(starter);
    const onsubmit = (event) => {
      event.preventDefault();
      check();
    };
    const form = element(
      "form",
      { onsubmit },
      element("div", { class: "bench-row" }, this.input, starter, this.task.controls),
      element(
        "label",
        { class: "bench-option" },
        this.hold,
        " Keep my values for the parameters that it does not name",
      ),
    );
    const help = element(
      "p",
      { class: "bench-option" },
      element("a", { href: "#what-a-claim-can-say" }, "What a claim can say"),
    );
    this.part = part("Check a claim", "claim", form, help, this.task.error, this.card);
  }

  clear() {
    this.card.querySelector(".ecolib-explorer")?.explorer.remove();
    this.card.replaceChildren();
    this.task.error.replaceChildren();
  }

  // When the verdict comes, `shown` gives the text that is then on show, and its explorer.
  check(text, shown) {
    this.clear();
    return this.task.run(async (ask) => {
      const { html } = await ask({ ask: "check", text, claim: this.input.value, hold: this.hold.checked }, "Checking");
      const { analysed, explorer } = shown();
      if (analysed !== text) return;
      showHtml(this.card, html);
      const holder = this.card.querySelector(".ecolib-show");
      if (holder && explorer) window.ecolibExplorers.offerExample(holder, [explorer]);
      else holder?.remove();
    });
  }
}
