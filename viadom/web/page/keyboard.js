import { byId } from "./dom.js";

const FIRST_CONTROL = ".value, .range input";

/** Everything works with Tab, Enter and Space. These keys are the short cuts. */
export function bindKeys(session) {
  byId("options").onkeydown = (event) => {
    const isTaken = event.altKey || event.ctrlKey || event.metaKey || isOwnKey(event);
    const target = isTaken ? null : neighbour(event.target, event.key);
    if (!target) return;
    event.preventDefault();
    target.focus();
  };
  byId("search").onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== "ArrowDown") return;
    event.preventDefault();
    const best = byId("options").querySelector(".best .value");
    (best ?? byId("options").querySelector(FIRST_CONTROL))?.focus();
  };
  document.onkeydown = (event) => {
    const key = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.key.toLowerCase()}`;
    // The browser's own Print would not wait for what is typed.
    if (key === "Ctrl+p" && !event.shiftKey) byId("print").click();
    else if (event.target.matches("input:not([type=range])") || byId("why").open) return;
    else if (key === "/") byId("search").select();
    else if (key === "Ctrl+y" || (key === "Ctrl+z" && event.shiftKey)) session.redo();
    else if (key === "Ctrl+z") session.undo();
    else return;
    event.preventDefault();
  };
}

/** A slider needs all the arrows, and a field only those that move its caret. */
const isOwnKey = ({ target, key }) =>
  target.matches("[type=range]") || (target.matches("input") && key !== "ArrowUp" && key !== "ArrowDown");

function neighbour(button, key) {
  let row = button.closest("#options > *");
  const buttons = [...row.querySelectorAll("button:enabled")];
  const sideways = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (sideways) return buttons[buttons.indexOf(button) + sideways];
  const direction = { ArrowUp: "previousElementSibling", ArrowDown: "nextElementSibling" }[key];
  while (direction && (row = row[direction])) {
    const value = row.querySelector(FIRST_CONTROL);
    if (value) return value;
  }
  return null;
}
