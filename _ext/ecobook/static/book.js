// Whatever is wider than the page scrolls by itself, and can be reached by keyboard.
(() => {
  const SCROLLERS = "div.math, .ecolib-wide, .ecolib-table, .highlight pre, .pst-scrollable-table-container, .eco-long";

  function fit() {
    const inline = [...document.querySelectorAll("article span.math")].filter((span) => {
      const holder = span.closest("p, li, figcaption, .ecolib-check");
      return holder && !span.closest(".ecolib-wide") && span.offsetWidth > holder.clientWidth - 8;
    });
    for (const span of inline) span.classList.add("eco-long");
    const wide = [...document.querySelectorAll(SCROLLERS)].filter((box) => box.scrollWidth > box.clientWidth + 1);
    for (const box of wide) box.tabIndex = 0;
  }

  let pending;
  function fitSoon() {
    clearTimeout(pending);
    pending = setTimeout(fit, 50);
  }

  window.addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    fit();
    // Typesetting has moved everything down the page.
    document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
    document.documentElement.dataset.typeset = "done";
  });
  window.addEventListener("resize", fitSoon);
  document.addEventListener("toggle", fitSoon, true);
  document.addEventListener("click", fitSoon);
})();
