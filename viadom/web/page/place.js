// Where the visitor is among the options. A new model has new elements, so the place is noted by names.

import { byId } from "./dom.js";

const rows = () => [...byId("options").querySelectorAll(":scope > [data-variable]")];
const rowOf = (variable) => rows().find((row) => row.dataset.variable === variable);
const controlsOf = (row) => [...row.querySelectorAll("button, input, select")];
const topOf = (row) => row.getBoundingClientRect().top;
/** It stays the same when a value's state or price changes. */
const nameOf = (control) => control.querySelector(".label")?.textContent ?? `${control.type} ${control.className}`;

/** Runs `redraw`, and then puts the scroll position and the focus back. */
export function keepingPlace(redraw) {
  const scrolled = scrollY;
  const inSight = rows().filter((row) => row.getBoundingClientRect().bottom > 0 && topOf(row) < innerHeight);
  const tops = inSight.map((row) => [row.dataset.variable, topOf(row)]);
  const focus = noteFocus();
  redraw();
  if (focus) restoreFocus(focus);
  scrollTo(scrollX, scrolled);
  // Rows may have come or gone above those in sight. At the very top, new ones are to be seen.
  const [variable, top] = tops.find(([name]) => rowOf(name)) ?? [];
  if (scrolled > 0 && variable !== undefined) scrollBy(0, topOf(rowOf(variable)) - top);
}

function noteFocus() {
  const control = document.activeElement;
  const row = control?.closest("#options > [data-variable]");
  if (!row) return null;
  return {
    variable: row.dataset.variable,
    rowNumber: rows().indexOf(row),
    name: nameOf(control),
    number: controlsOf(row).indexOf(control),
  };
}

/** What is gone leaves the focus to whatever stands in its place. */
function restoreFocus({ variable, rowNumber, name, number }) {
  const row = rowOf(variable) ?? rows()[rowNumber] ?? rows().at(-1);
  const controls = row ? controlsOf(row) : [];
  const control = controls.find((each) => nameOf(each) === name) ?? controls[number] ?? controls.at(-1);
  control?.focus({ preventScroll: true });
}
