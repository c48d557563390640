// Drag an explorer's first slider a little way each side of its value. Gives the milliseconds from each input to
// the finished picture: reading a pixel back makes the browser paint the canvas, and reading a height lays out the page.
async (root) => {
  root.scrollIntoView({ behavior: "instant" });
  root.explorer.update();
  const slider = root.querySelector("input[type=range]");
  const [middle, reach] = [Number(slider.value), (slider.max - slider.min) / 8];
  const times = [];
  for (let k = 0; k < 32; k++) {
    await new Promise(requestAnimationFrame);
    const begun = performance.now();
    slider.value = middle + reach * Math.sin(k / 5);
    slider.dispatchEvent(new Event("input"));
    for (const canvas of root.querySelectorAll("canvas")) canvas.getContext("2d").getImageData(0, 0, 1, 1);
    if (root.offsetHeight) times.push(performance.now() - begun);
  }
  return times;
};
