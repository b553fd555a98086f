// The dialog that says why a value or a budget is ruled out, and what would change to have it anyway.

import { ask } from "./api.js";
import { assignment, isBudget, makingRoom } from "./configuration.js";
import { byId, element } from "./dom.js";
import { fromText } from "./money.js";
import { changes, planForBudget, plansForValue } from "./plans.js";
import { joined } from "./words.js";

const dialog = byId("why");
byId("why-close").onclick = () => dialog.close();
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());

export const closeWhy = () => dialog.close();

export function showWhy(session, variable, value) {
  const { model } = session;
  // The variable's own assignment would be a true reason, but the new value replaces it anyway.
  const question = { decisions: makingRoom(session.current.decisions, assignment(variable, value)), variable, value };
  return show(`Why not “${model.label(variable, value)}” for ${model.title(variable)}?`, async (body) => {
    // A catalogue's rules are in its owner's words, and are the best part of the answer.
    const explanation = await ask("explanation", { ...question, constraints: model.isCatalogue });
    const rules = model.isCatalogue ? ownersWords(explanation) : [foldedRules(question)];
    body.replaceChildren(...reasons(model, explanation), ...rules);
    if (explanation.decisions.length) await offer(session, body, await plansForValue(question), "Choose it anyway");
  });
}

export function showOverBudget(session, wanted) {
  const { model, current } = session;
  const question = { decisions: current.decisions, variables: [], over_budget: true };
  return show(`${model.verdict(wanted)} is not enough`, async (body) => {
    const { cheapest, is_exact } = await ask("prices", question);
    const price = `${is_exact ? "" : "at least "}${model.money(fromText(cheapest))}`;
    const subject = current.decisions.every(isBudget) ? "product" : "product with your choices";
    body.replaceChildren(paragraph(`The cheapest ${subject} costs ${price}.`));
    const plan = await planForBudget(current.decisions, wanted);
    if (plan) await offer(session, body, [plan], "Keep to this budget anyway");
    if (is_exact) {
      const decisions = [...makingRoom(current.decisions, wanted), { ...wanted, amount: cheapest }];
      body.append(button(session, decisions, `Set the budget to ${price}`, !plan));
    }
  });
}

async function show(title, fill) {
  // An answer that comes late finds its element gone from the page.
  const body = element("div", {}, paragraph("Working it out…"));
  byId("why-title").textContent = title;
  byId("why-body").replaceChildren(body);
  dialog.showModal();
  await fill(body).catch((error) => body.append(paragraph(error.message)));
  body.querySelector(".primary")?.focus();
}

function reasons(model, { decisions, is_minimal, cheapest }) {
  if (!decisions.length) return [paragraph("It is not available, whatever you choose.")];
  const subject = decisions.length === 1 ? "this choice" : "these choices together";
  const price = cheapest === undefined ? null : model.money(fromText(cheapest));
  return [
    paragraph(`It does not go with ${subject}${is_minimal ? "" : " (time ran out, so fewer may do)"}:`),
    bullets(decisions.map((decision) => model.describe(decision))),
    price ? paragraph(`The cheapest such product costs ${price}.`) : "",
  ];
}

/** A message is written for customers. The name of a sheet or a row is not, so it goes in small print. */
function ownersWords({ constraints, is_minimal }) {
  const names = is_minimal ? [...new Set(constraints)] : [];
  const isPlace = (name) => /, row \d+:/.test(name) || (name.split(" ").length <= 3 && !/[.!]$/.test(name));
  const [messages, places] = [names.filter((name) => !isPlace(name)), names.filter(isPlace)];
  return [
    messages.length ? bullets(messages, "rules") : "",
    places.length ? element("p", { className: "quiet sources" }, `From the catalogue: ${places.join("; ")}`) : "",
  ];
}

/** Asked for only when it is unfolded: on a large model, this is the slowest of the questions. */
function foldedRules(question) {
  const content = element("div", {}, paragraph("Working it out…"));
  const details = element("details", {}, element("summary", {}, "Which rules say so?"), content);
  const fill = () =>
    ask("explanation", { ...question, constraints: true }).then(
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
