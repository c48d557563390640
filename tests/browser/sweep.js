// Push every slider of an explorer to both ends. Says which ones changed nothing, and which left a bad picture.
(root) => {
  const found = { still: [], broken: [] };
  const picture = () =>
    [...root.querySelectorAll("canvas")]
      .slice(0, 2)
      .map((canvas) => canvas.toDataURL())
      .join();
  const reset = [...root.querySelectorAll("button")].find((button) => button.textContent === "Reset");
  for (const slider of root.querySelectorAll("input[type=range]")) {
    const pictures = [];
    reset.click();
    for (const end of [slider.min, slider.max]) {
      slider.value = end;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      pictures.push(picture());
      const { t, values, problem } = root.explorer.scene.orbits.at(-1);
      const finite = values.every((row) => row.every(Number.isFinite));
      const whole = t.at(-1) === root.explorer.state.until;
      const explained = Boolean(problem && root.querySelector(".eco-message").textContent);
      if (
        !finite ||
        !(whole || explained) ||
        /NaN|undefined(?! near)/.test(root.querySelector(".eco-live").textContent)
      ) {
        found.broken.push(`${slider.dataset.parameter} = ${end}`);
      }
    }
    if (pictures[0] === pictures[1]) found.still.push(slider.dataset.parameter);
  }
  return found;
};
