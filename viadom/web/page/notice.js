// Messages. They stay until they are dismissed or the customer does something else, so no answer wipes one unread.

import { byId, element } from "./dom.js";
import { keepingFocus } from "./summary.js";

const notices = new Map();

/** It replaces any other of its `topic`. `action` is `{label, run}`. */
export function notify(message, { items = [], action, topic = message, isFault = false } = {}) {
  const onclick = () => {
    dismiss(topic);
    action.run();
  };
  const content = element(
    "div",
    {},
    element("p", {}, message),
    items.length && element("ul", {}, ...items.map((item) => element("li", {}, item))),
    action && element("button", { className: "link", onclick }, action.label),
  );
  const close = element("button", { className: "dismiss", ariaLabel: "Dismiss", onclick: () => dismiss(topic) }, "×");
  dismiss(topic);
  notices.set(topic, element("div", { className: isFault ? "notice fault" : "notice" }, content, close));
  byId("notice").prepend(notices.get(topic));
}

/** `outcome` says what is missing because of the error. */
export function notifyOfFailure(outcome, error, retry) {
  const action = error.isTemporary ? { label: "Try again", run: retry } : undefined;
  notify(`${outcome} ${error.message}`.trim(), { action, topic: outcome, isFault: true });
}

export function dismiss(topic) {
  keepingFocus(() => notices.get(topic)?.remove());
  notices.delete(topic);
}

export function dismissAll() {
  for (const topic of notices.keys()) dismiss(topic);
}
