// What is typed in a field, and what it asks for. A field is the budget's, or is named by its variable.

import { assignment, budget } from "./configuration.js";
import { fromTyping } from "./money.js";
import { asNumber, nearest } from "./numbers.js";
import { released } from "./pointer.js";

export const BUDGET = Symbol("budget");

/** Text that cannot be understood. */
export class TypingFault extends Error {}

/** Each key goes to the session's draft. Enter, or leaving the field, takes the draft in. */
export function bindField(input, field, session, onTyped) {
  input.oninput = () => {
    session.type(field, input.value);
    onTyped();
  };
  input.onblur = async () => {
    await released();
    // The field keeps the focus while another window is in front, and is replaced when the model is.
    if (input.isConnected && document.activeElement !== input) session.takeIn();
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter") session.takeIn();
    if (event.key === "Escape" && session.drafts.has(field)) {
      event.stopPropagation();
      session.discard(field);
    }
  };
}

/** The `wanted` decision, which is null for an empty field, and an `adjustment` if another number was typed. */
export function understand(configuration, field, text) {
  if (field === BUDGET) return { wanted: budgetFrom(configuration.model, text) };
  if (!text) return { wanted: null };
  const { model } = configuration;
  const stateOf = configuration.states(field);
  const values = model.ordered(field);
  const possible = values.filter((value) => stateOf(value) !== "out");
  const caption = `${model.title(field)} ${model.options.get(field)?.description ?? ""}`;
  const number = asNumber(text, Number(values.at(-1)), caption);
  if (Number.isNaN(number)) throw new TypingFault(`Write a number from ${possible[0]} to ${possible.at(-1)}.`);
  // By its text first, because a very long integer is no exact number.
  const exact = possible.find((value) => String(value) === text);
  const taken = exact ?? nearest(possible, (value) => Number(value) - number);
  const wanted = assignment(field, taken);
  if (Number(taken) === number) return { wanted };
  const typed = values.find((value) => Number(value) === number);
  return { wanted, adjustment: { text, typed, taken, before: configuration.chosen.get(field) } };
}

export const adjustmentWords = ({ text, taken }) => `${taken} is the nearest to ${text} that is possible.`;

/** Whether a decision is the one that a field holds. */
export const isOf = (field) => (decision) =>
  field === BUDGET ? decision.kind === "budget" : decision.kind === "assign" && decision.variable === field;

/** What the customer has set a field to. */
export const settingOf = (field, { budget, chosen }) => (field === BUDGET ? budget : chosen.get(field));

function budgetFrom(model, text) {
  if (!text) return null;
  try {
    return budget(fromTyping(text, model.currency));
  } catch (error) {
    throw new TypingFault(error.message);
  }
}
