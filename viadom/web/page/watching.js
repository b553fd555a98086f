// Under `serve --watch`: follows the owner's saves, and shows what came of the last one.

import { ask } from "./api.js";
import { byId, element, write } from "./dom.js";

/** In milliseconds. */
const INTERVAL = 700;

let panel;

/** Waits while the model has had faults since the start. Gives the first status that has a model. */
export async function untilServed(status) {
  while (!status.has_model) {
    show(status);
    status = await next(status);
  }
  return status;
}

/** `status` was fetched before the model was. `reload` tells whether it has taken up the new model. */
export async function watch(status, reload) {
  let { edition } = status;
  while (status.is_watched) {
    show(status);
    if (status.has_model && status.edition !== edition && (await reload())) edition = status.edition;
    status = await next({ ...status, edition });
  }
  panel?.element.remove();
}

/** Without an answer it is the `last` one again, since the service may only be restarting. */
async function next(last) {
  await new Promise((resolve) => setTimeout(resolve, INTERVAL));
  return document.hidden ? last : ask("status").catch(() => last);
}

function show(status) {
  panel ??= new Panel();
  panel.show(status);
}

/** It stands after the options and sticks to the foot of the window, so it moves nothing when it comes or grows. */
class Panel {
  #problems = new Part("problems");
  #warnings = new Part("warnings");
  #changes = new Part("changes");
  #news = "";

  constructor() {
    this.close = element("button", { className: "dismiss", ariaLabel: "Hide until the next save" }, "×");
    this.close.onclick = () => {
      this.element.hidden = true;
      byId("search").focus({ preventScroll: true });
    };
    const parts = [this.#problems, this.#warnings, this.#changes].map((part) => part.element);
    // It can be scrolled, so the keyboard must reach it.
    const content = element("div", { tabIndex: 0, role: "group", ariaLabel: "The last save" }, ...parts);
    this.element = element("div", { id: "last-save", hidden: true }, content, this.close);
    document.querySelector("main").append(this.element);
  }

  show({ has_model, edition, problems, warnings, changes, is_comparing }) {
    const news = JSON.stringify([edition, problems, warnings, changes, is_comparing]);
    if (news === this.#news) return;
    this.#news = news;
    const fault = has_model
      ? "The last save has faults, so this is the version before it"
      : "The model has faults. This page opens as soon as it is saved without them";
    this.#problems.show(fault, problems);
    this.#warnings.show("Warnings", warnings);
    // After a save with faults, these would be of an earlier one.
    const lines = problems.length ? [] : is_comparing ? ["Comparing it with the version before…"] : changes;
    this.#changes.show("What the last save changed", lines);
    this.element.hidden = problems.length + warnings.length + lines.length === 0;
    this.element.classList.toggle("faulty", problems.length > 0);
    this.close.hidden = !has_model;
    document.body.classList.toggle("no-model", !has_model);
  }
}

class Part {
  constructor(id) {
    this.heading = element("h2", { id: `${id}-title` });
    this.list = element("ul", { ariaLive: "polite" });
    this.element = element("section", { id, hidden: true }, this.heading, this.list);
    this.element.setAttribute("aria-labelledby", this.heading.id);
  }

  show(title, lines) {
    write(this.heading, title);
    // Written only when they change, or a screen reader would say them again.
    if (this.list.textContent !== lines.join("")) this.list.replaceChildren(...lines.map((line) => element("li", {}, line)));
    this.element.hidden = lines.length === 0;
  }
}
