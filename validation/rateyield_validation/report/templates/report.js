const filter = document.getElementById("filter");
const rows = [...document.querySelectorAll("li[data-verdict]")];

function applyFilter() {
  const verdict = filter.elements.verdict.value;
  const words = filter.elements.words.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = `${row.textContent} ${row.dataset.id}`.toLowerCase();
    const matches = words.every((word) => text.includes(word));
    row.hidden = !matches || (verdict !== "" && row.dataset.verdict !== verdict);
  }
  for (const group of document.querySelectorAll(".group")) {
    group.hidden = !group.querySelector("li[data-verdict]:not([hidden])");
  }
  const shown = rows.filter((row) => !row.hidden).length;
  filter.querySelector("output").value = `${shown} of ${rows.length} claims`;
}

filter.hidden = rows.length < 10;
filter.addEventListener("input", applyFilter);
filter.addEventListener("submit", (event) => event.preventDefault());
applyFilter();

// Paper cannot be unfolded. Newer browsers see to that from the style sheet.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
