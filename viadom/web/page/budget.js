// The budget field.

import { byId, setValue, write } from "./dom.js";
import { spoken } from "./money.js";
import { BUDGET, bindField } from "./typing.js";

const field = byId("budget");

export function bindBudget(session) {
  bindField(field, BUDGET, session, () => complain(""));
  byId("budget-set").onclick = () => session.takeIn();
  byId("budget-remove").onclick = () => {
    field.focus();
    field.value = "";
    session.type(BUDGET, "");
    session.takeIn();
  };
}

export function showBudget({ configuration: { model, budget }, session }) {
  const draft = session.drafts.get(BUDGET);
  setValue(field, draft?.text ?? (budget === null ? "" : spoken(budget)));
  complain(draft?.fault ?? "");
  byId("budget-row").hidden = !model.hasPrices;
  byId("budget-remove").hidden = budget === null || model.usualBudget !== null;
  write(byId("currency"), model.currency);
}

function complain(message) {
  write(byId("budget-fault"), message);
  field.ariaInvalid = Boolean(message);
}
