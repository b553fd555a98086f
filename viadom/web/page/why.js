// The dialog that says why a value or a budget is ruled out, and what would change to have it anyway.

import { isRefusal } from "./api.js";
import { isBudget, makingRoom } from "./configuration.js";
import { byId, element } from "./dom.js";
import { fromText } from "./money.js";
import { changes, planForBudget, plansForValue } from "./plans.js";
import { joined } from "./words.js";

const dialog = byId("why");
byId("why-close").onclick = () => dialog.close();
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());

export const closeWhy = () => dialog.close();

export function showWhy(session, wanted) {
  const { model } = session;
  const { variable, value } = wanted;
  const title = `Why not “${model.label(variable, value)}” for ${model.title(variable)}?`;
  show(session, title, async (body, current) => {
    if (!current.isRuledOut(wanted) && current.isExact) {
      const decisions = [...makingRoom(current.decisions, wanted), wanted];
      return body.replaceChildren(paragraph("It is possible now."), button(session, decisions, "Choose it", true));
    }
    // The variable's own assignment would be a true reason, but the new value replaces it anyway.
    const question = { decisions: makingRoom(current.decisions, wanted), variable, value };
    const explanation = await model.ask("explanation", question);
    body.replaceChildren(...reasons(model, explanation));
    // The names of a catalogue's rules are its owner's sheets and rows, which mean nothing to a customer.
    if (!model.isCatalogue) body.append(foldedRules(model, question));
    if (!explanation.decisions.length) return;
    await offer(session, body, await plansForValue(model, question), "Choose it anyway");
  });
}

export function showOverBudget(session, wanted) {
  const { model } = session;
  show(session, `${model.verdict(wanted)} is not enough`, async (body, current) => {
    const question = { decisions: current.decisions, variables: [], over_budget: true };
    const { cheapest, is_exact } = await model.ask("prices", question);
    const price = `${is_exact ? "" : "at least "}${model.money(fromText(cheapest))}`;
    const subject = current.decisions.every(isBudget) ? "product" : "product with your choices";
    body.replaceChildren(paragraph(`The cheapest ${subject} costs ${price}.`));
    const plan = await planForBudget(current, wanted);
    if (plan) await offer(session, body, [plan], "Keep to this budget anyway");
    if (is_exact) {
      const decisions = [...makingRoom(current.decisions, wanted), { ...wanted, amount: cheapest }];
      body.append(button(session, decisions, `Set the budget to ${price}`, !plan));
    }
  });
}

/** One press can bring up two questions, a typed budget's and its own. The first is answered. */
function show(session, title, fill) {
  if (dialog.open) return;
  byId("why-title").textContent = title;
  dialog.showModal();
  answer(session, fill);
}

async function answer(session, fill) {
  const { model } = session;
  // An answer that comes late finds its element gone from the page.
  const body = element("div", { ariaBusy: true }, paragraph("Working it out…"));
  byId("why-body").replaceChildren(body);
  await session.idle();
  try {
    await fill(body, session.current);
  } catch (error) {
    if (isRefusal(error, "model-changed")) session.catchUp(model);
    const onclick = () => answer(session, fill);
    body.append(element("p", { className: "fault" }, error.message));
    if (error.isTemporary) body.append(element("button", { className: "repair primary", onclick }, "Try again"));
  }
  body.ariaBusy = false;
  body.querySelector(".primary")?.focus();
}

/** With no price: that of the reasons alone would differ from that of a plan, which keeps the other choices. */
function reasons(model, { decisions, messages, is_minimal }) {
  const rules = messages.length ? [bullets(messages, "rules")] : [];
  if (!decisions.length) return [paragraph("It is not available, whatever you choose."), ...rules];
  const subject = decisions.length === 1 ? "this choice" : "these choices together";
  return [
    paragraph(`It does not go with ${subject}${is_minimal ? "" : " (time ran out, so fewer may do)"}:`),
    bullets(decisions.map((decision) => model.describe(decision))),
    ...rules,
  ];
}

/** Asked for only when it is unfolded: on a large model, this is the slowest of the questions. */
function foldedRules(model, question) {
  const content = element("div", {}, paragraph("Working it out…"));
  const details = element("details", {}, element("summary", {}, "Which rules say so?"), content);
  const fill = () =>
    model.ask("explanation", { ...question, constraints: true }).then(
      ({ constraints, is_minimal }) => {
        if (!is_minimal) return paragraph("Time ran out before the rules were narrowed down.");
        return constraints.length ? bullets(constraints, "rules") : paragraph("None. Only the choices do.");
      },
      (error) => paragraph(error.message),
    );
  details.addEventListener("toggle", async () => content.replaceChildren(await fill()), { once: true });
  return details;
}

/** The first plan is spelt out, and the others are named by what they give up. */
async function offer(session, body, [first, ...others], words) {
  if (!first) return;
  const { model, current } = session;
  const lines = await changes(current, first);
  body.append(element("h3", {}, "What would change"), bullets(lines, "changes"));
  body.append(button(session, first.decisions, words, true));
  for (const { decisions, givenUp, raised } of others) {
    const names = givenUp.filter((each) => !(raised && isBudget(each))).map((each) => model.describe(each));
    const steps = [names.length && `give up ${joined(names)}`, raised && `raise the budget to ${model.verdict(raised)}`];
    body.append(button(session, decisions, `Or ${steps.filter(Boolean).join(", and ")}`, false));
  }
}

function button(session, decisions, words, isPrimary) {
  const onclick = () => {
    dialog.close();
    session.goTo(decisions);
  };
  return element("button", { className: isPrimary ? "repair primary" : "repair", onclick }, words);
}

const paragraph = (text) => element("p", { className: "quiet" }, text);
const bullets = (texts, className = "") => element("ul", { className }, ...texts.map((text) => element("li", {}, text)));
