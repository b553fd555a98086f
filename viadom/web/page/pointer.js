// What keeps a press of the pointer from being lost, or from counting twice.

/** In milliseconds. A menu may take the pointer away, and then no release is reported. */
const LONGEST_PRESS = 3000;
/** A second click on these would take the first one back, or would hit whatever has moved there. */
const ONCE_ONLY = ".value, .remark button, aside button, dialog";

let press = Promise.resolve();
let release = () => {};

/** Resolves when no press is under way. If the page moved during one, its click would miss. */
export const released = () => press;

export function bindPointer() {
  addEventListener("pointerdown", begin, true);
  for (const name of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(name, end, true);
  addEventListener("click", ignoreSecondClick, true);
}

function begin({ target }) {
  end();
  if (target.closest?.("select")) return;
  press = new Promise((resolve) => {
    release = resolve;
    setTimeout(resolve, LONGEST_PRESS);
  });
}

/** The click comes after the release, and must come first. */
function end() {
  setTimeout(release);
}

function ignoreSecondClick(event) {
  if (event.detail > 1 && event.target.closest(ONCE_ONLY)) event.stopPropagation();
}
