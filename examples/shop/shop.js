// Takes the configurator's message to the shop's own server, and shows what that has confirmed.

const frame = document.getElementById("configurator");
const status = document.getElementById("status");

addEventListener("message", (event) => {
  // Any window can post to this one. Only our own frame counts, and only while it shows the configurator.
  if (event.source !== frame.contentWindow || event.origin !== new URL(frame.src).origin) return;
  if (event.data?.type !== "viadom:add-to-cart") return;
  addToCart(event.data).catch((error) => (status.textContent = `Not added. ${error.message}`));
});

async function addToCart({ product, revision, price }) {
  const response = await fetch("cart", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ product, revision, price }),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  show(answer);
  status.textContent = "Added to your cart.";
}

function show({ product, parts_list, price, currency }) {
  const table = document.createElement("table");
  table.createCaption().textContent = Object.entries(product).map((pair) => pair.join(": ")).join(", ");
  const lines = table.createTBody();
  for (const { sku, label, quantity, amount } of parts_list) {
    const name = `${quantity === "1" ? "" : `${quantity} × `}${label}${sku ? ` (${sku})` : ""}`;
    addRow(lines, name, `${currency} ${amount}`);
  }
  addRow(table.createTFoot(), "Price", price === null ? "on request" : `${currency} ${price}`);
  document.getElementById("cart").append(table);
}

function addRow(section, ...texts) {
  const row = section.insertRow();
  for (const text of texts) row.insertCell().textContent = text;
}

for (const quote of await (await fetch("cart")).json()) show(quote);
