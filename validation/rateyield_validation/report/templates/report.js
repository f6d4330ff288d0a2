const filter = document.getElementById("filter");
const rows = [...document.querySelectorAll("tr[data-verdict]")];

function applyFilter() {
  const verdict = filter.elements.verdict.value;
  const words = filter.elements.words.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = row.textContent.toLowerCase();
    const matches = words.every((word) => text.includes(word));
    row.hidden = !matches || (verdict !== "" && row.dataset.verdict !== verdict);
  }
  for (const part of document.querySelectorAll("table.verdicts tbody")) {
    part.hidden = !part.querySelector("tr[data-verdict]:not([hidden])");
  }
  const shown = rows.filter((row) => !row.hidden).length;
  filter.querySelector("output").value = `${shown} of ${rows.length} claims`;
}

filter.hidden = false;
filter.addEventListener("input", applyFilter);
filter.addEventListener("submit", (event) => event.preventDefault());
applyFilter();

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
