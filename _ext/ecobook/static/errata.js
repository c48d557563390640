// The filter of the errata page.
(() => {
  const filter = document.querySelector(".ecolib-filter");
  if (!filter) return;
  const rows = [...document.querySelectorAll(".ecolib-errata li")];

  function apply() {
    const wanted = [...filter.querySelectorAll(":checked")].map((box) => box.value);
    for (const row of rows) row.hidden = !wanted.includes(row.dataset.verdict);
    for (const paper of document.querySelectorAll(".ecolib-errata"))
      paper.hidden = !paper.querySelector("li:not([hidden])");
    filter.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} entries`;
  }

  filter.addEventListener("change", apply);
  filter.hidden = false;
  apply();
})();
