// Steps through a counterexample. This runs in the panel's page.

import type { Slideshow, Update } from "./protocol";

declare function acquireVsCodeApi(): { postMessage(message: "ready"): void };

function find<T extends Element>(selector: string, kind: new () => T): T {
  const element = document.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

const main = find("main", HTMLElement);
const choice = find("#choice", HTMLSelectElement);
const slider = find("#slider", HTMLInputElement);
const back = find("#back", HTMLButtonElement);
const next = find("#next", HTMLButtonElement);
let shows: Slideshow[] = [];

function write(id: string, text: string): void {
  find(`#${id}`, HTMLElement).textContent = text.replaceAll(/`(\w+)`/g, "$1");
}

function showFrame(wanted: number): void {
  const show = shows[choice.selectedIndex];
  if (!show) return;
  slider.max = String(show.frames.length - 1);
  slider.valueAsNumber = wanted;
  const frame = show.frames[slider.valueAsNumber];
  if (!frame) return;
  write("headline", show.headline);
  write("remark", show.remark);
  write("title", frame.title);
  write("detail", frame.caption + (frame.skipped > 0 ? ` (${frame.skipped} steps left out before this)` : ""));
  find("#graph", HTMLElement).textContent = frame.graph;
  find("#picture", HTMLImageElement).src = `data:image/svg+xml,${encodeURIComponent(frame.svg)}`;
  back.disabled = slider.valueAsNumber === 0;
  next.disabled = slider.value === slider.max;
}

function move(by: number): void {
  showFrame(slider.valueAsNumber + by);
}

window.addEventListener("message", ({ data }: MessageEvent<Update>) => {
  write("notice", data.notice);
  main.classList.toggle("stale", !data.shows);
  // The same run often comes again with a fuller report, and the reader keeps their place in it.
  if (!data.shows || JSON.stringify(data.shows) === JSON.stringify(shows)) return;
  shows = data.shows;
  main.hidden = shows.length === 0;
  choice.hidden = shows.length < 2;
  choice.replaceChildren(...shows.map((show, at) => new Option(`${at + 1}. ${show.headline}`)));
  showFrame(0);
});

document.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (by !== undefined && event.target !== slider && event.target !== choice) move(by);
});

for (const [control, event, by] of [[back, "click", -1], [next, "click", 1], [slider, "input", 0]] as const) {
  control.addEventListener(event, () => {
    move(by);
  });
}
choice.addEventListener("change", () => {
  showFrame(0);
});
acquireVsCodeApi().postMessage("ready");
