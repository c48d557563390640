// The exercises' answer boxes. The build writes each form, with the answer that the solution computed.

import { element } from "../../../ecolib/views/js/dom.js";
import { showHtml, Task } from "./task.js";

for (const form of document.querySelectorAll("form.ecolib-answer")) {
  const [input, starter] = [form.querySelector("input"), form.querySelector("button")];
  const [task, outcome] = [new Task(starter), element("p", { class: "bench-outcome", "aria-live": "polite" })];
  starter.after(...task.controls);
  form.append(task.error, outcome);
  form.hidden = false;
  const forget = () => {
    outcome.replaceChildren();
    delete form.dataset.right;
  };
  input.addEventListener("input", forget);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    forget();
    task.run(async (ask) => {
      const question = { ...JSON.parse(form.dataset.key), ask: "judge", typed: input.value };
      const { right, html } = await ask(question, "Checking");
      form.dataset.right = right;
      showHtml(outcome, html);
    });
  });
}
