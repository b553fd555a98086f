// The budget field.

import { budget } from "./configuration.js";
import { byId } from "./dom.js";
import { fromTyping, spoken } from "./money.js";
import { showOverBudget } from "./why.js";

const field = byId("budget");
/** What the field holds when nobody is typing in it. */
let resting = "";

export function bindBudget(session) {
  // Enter is followed by a change, and leaving the field by a click on the button. Each pair is one request.
  let submitted = null;
  const submit = async () => {
    if (field.value === resting || field.value === submitted) return;
    submitted = field.value;
    await setBudget(session, submitted.trim());
    submitted = null;
  };
  field.onchange = byId("budget-set").onclick = submit;
  field.addEventListener("keydown", (event) => event.key === "Enter" && submit());
  field.oninput = () => complain("");
  byId("budget-remove").onclick = () => {
    field.focus();
    field.value = "";
    submit();
  };
}

export function showBudget({ model, budget }, isForced = false) {
  const text = budget === null ? "" : spoken(budget);
  if (text !== resting || isForced) {
    field.value = resting = text;
    complain("");
  }
  byId("budget-row").hidden = !model.hasPrices;
  byId("budget-remove").hidden = budget === null || model.usualBudget !== null;
  byId("currency").textContent = model.currency;
}

async function setBudget(session, typed) {
  try {
    const amount = typed ? fromTyping(typed, session.model.currency) : session.model.usualBudget;
    if (amount === null) await session.liftBudget();
    else await session.decide(budget(amount), () => showOverBudget(session, budget(amount)));
    showBudget(session.current, true);
  } catch (error) {
    complain(error.message);
  }
}

function complain(message) {
  byId("budget-fault").textContent = message;
  field.ariaInvalid = Boolean(message);
}
