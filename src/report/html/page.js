// Without this script the page still shows everything, with a trace's frames one below the other.
"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

for (const controls of all(".controls")) controls.hidden = false;

for (const player of all(".player")) {
  const figures = all("figure", player);
  const slider = player.querySelector("input");
  const buttons = all("[data-move]", player);
  const show = (index) => {
    slider.value = index;
    figures.forEach((figure, at) => (figure.hidden = at !== slider.valueAsNumber));
    for (const button of buttons) button.disabled = !figures[slider.valueAsNumber + Number(button.dataset.move)];
  };
  slider.oninput = () => show(slider.valueAsNumber);
  for (const button of buttons) button.onclick = () => show(slider.valueAsNumber + Number(button.dataset.move));
  show(0);
}

document.onkeydown = (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!move || event.altKey || event.metaKey || event.target.matches("input")) return;
  // A file can have several runs; the keys move the one that was last used, or else the first.
  const selector = `[data-move="${move}"]`;
  const used = event.target.closest(".player")?.querySelector(selector);
  (used ?? document.querySelector(`:is(.single, :target) ${selector}`))?.click();
};

for (const button of all("[data-fold]")) {
  button.onclick = () => {
    for (const step of all(".tree details", button.closest(".proof"))) step.open = button.dataset.fold === "open";
  };
}

const search = document.querySelector("input[type=search]");
const filterRows = () => {
  const verdict = document.querySelector("[data-show][aria-pressed=true]")?.dataset.show;
  for (const row of all("[data-verdict]")) {
    const fits = row.textContent.toLowerCase().includes(search.value.toLowerCase());
    row.hidden = !fits || (verdict !== undefined && row.dataset.verdict !== verdict);
  }
};
search.oninput = filterRows;

for (const filter of all("[data-show]")) {
  filter.onclick = () => {
    const on = filter.ariaPressed !== "true";
    for (const other of all("[data-show]")) other.ariaPressed = String(on && other === filter);
    filterRows();
  };
}
