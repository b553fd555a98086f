// Under `serve --watch`: follows the owner's saves, and shows why one is not served.

import { ask } from "./api.js";
import { byId, element } from "./dom.js";

/** In milliseconds. */
const INTERVAL = 700;

/** `status` was fetched before the model was. `reload` tells whether it has taken up the new model. */
export async function watch(status, reload) {
  let { edition } = status;
  while (status.is_watched) {
    showProblems(status.problems);
    if (status.edition !== edition && (await reload())) edition = status.edition;
    await new Promise((resolve) => setTimeout(resolve, INTERVAL));
    // The service may only be restarting.
    if (!document.hidden) status = await ask("status").catch(() => ({ ...status, edition }));
  }
  showProblems([]);
}

function showProblems(problems) {
  const list = byId("problem-list");
  // Written only when they change, or a screen reader would say them again and again.
  if (list.textContent !== problems.join("")) list.replaceChildren(...problems.map((line) => element("li", {}, line)));
  byId("problems").hidden = problems.length === 0;
}
