// The map follows the chosen view, and the chosen shipment, terminal or link.
const MOST_LISTED = 200;
const data = JSON.parse(document.getElementById("map-data").textContent);
const viewControl = document.getElementById("view");
const flows = Array.from(document.querySelectorAll(".flow"));
const choices = ["shipment", "terminal", "link"]
  .map((id) => document.getElementById(id))
  .filter(Boolean);
const isPartOf = {
  shipment: (journey, number) => journey.shipment === number,
  terminal: (journey, number) => journey.terminals.includes(number),
  link: (journey, number) => journey.links.includes(number),
};

function loadsOf(journeys) {
  const loads = new Map();
  for (const journey of journeys) {
    for (const link of journey.links) loads.set(link, (loads.get(link) ?? 0) + journey.tons);
  }
  return loads;
}

// What is not chosen stays on the map, but faintly.
function drawFlows(journeys, chosen) {
  const allLoads = loadsOf(journeys);
  const chosenLoads = loadsOf(chosen ?? []);
  flows.forEach((flow, link) => {
    const load = chosenLoads.get(link) ?? allLoads.get(link) ?? 0;
    const isDrawn = Math.abs(load) > data.leastLoad || chosenLoads.has(link);
    const width = data.thinnest + data.widthPerLoad * Math.abs(load);
    flow.setAttribute("stroke-width", isDrawn ? width.toFixed(2) : 0);
    flow.classList.toggle("less", load < -data.leastLoad);
    flow.classList.toggle("faint", chosen !== null && !chosenLoads.has(link));
  });
}

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

function weight(journeys, view) {
  const tons = journeys.reduce((sum, journey) => sum + journey.tons, 0);
  const signDisplay = view.isChange ? "exceptZero" : "auto";
  return `${tons.toLocaleString("en", { maximumFractionDigits: 3, signDisplay })} ${data.unit}`;
}

function loadText(choice, chosen, view) {
  if (!chosen.length) return view.isChange ? "nothing changes" : "no freight in this plan";
  const load = weight(chosen, view);
  if (choice.id === "shipment") return view.isChange ? "it changes" : load;
  const count = new Set(chosen.map((journey) => journey.shipment)).size;
  const shipments = count === 1 ? "1 shipment" : `${count.toLocaleString("en")} shipments`;
  if (view.isChange) return `${load}, with a change for ${shipments}`;
  if (choice.id === "link") return `${load} in ${shipments}`;
  const needing = chosen.filter((journey) => journey.needs.includes(Number(choice.value)));
  const part = needing.length ? `; the load that needs the new terminal is ${weight(needing, view)}` : "";
  return `${load} handled in ${shipments}${part}`;
}

function describe(choice, chosen, view) {
  const name = choice.selectedOptions[0].textContent;
  const list = document.createElement("ul");
  list.tabIndex = 0;
  list.append(...chosen.slice(0, MOST_LISTED).map((journey) => element("li", journey.text)));
  if (chosen.length > MOST_LISTED) list.append(element("li", `And ${chosen.length - MOST_LISTED} more.`));
  return [element("p", `${name}: ${loadText(choice, chosen, view)}.`), list];
}

function redraw() {
  const number = viewControl ? viewControl.value : "0";
  const view = data.views[number];
  for (const part of document.querySelectorAll("[data-view]")) {
    part.toggleAttribute("hidden", part.dataset.view !== number);
  }
  if (viewControl?.type === "range") viewControl.setAttribute("aria-valuetext", view.label);

  const journeys = view.journeys.map((journey) => data.journeys[journey]);
  const choice = choices.find((each) => each.value !== "");
  const chosen = choice ? journeys.filter((each) => isPartOf[choice.id](each, Number(choice.value))) : null;
  drawFlows(journeys, chosen);
  document.getElementById("chosen").replaceChildren(...(choice ? describe(choice, chosen, view) : []));
}

// The targets of terminals are as large as a finger, and so may overlap.
function nearestTerminal({ clientX, clientY }) {
  const distance = (target) => {
    const box = target.getBoundingClientRect();
    return Math.hypot(box.x + box.width / 2 - clientX, box.y + box.height / 2 - clientY);
  };
  const hit = document.elementsFromPoint(clientX, clientY).filter((each) => each.dataset.terminal);
  return hit.sort((a, b) => distance(a) - distance(b))[0]?.dataset.terminal;
}

// One thing is chosen at a time. With no kind, nothing is.
function choose(kind, value) {
  for (const choice of choices) choice.value = choice.id === kind ? value : "";
  redraw();
}

for (const choice of choices) {
  choice.addEventListener("change", () => choose(choice.id, choice.value));
}
viewControl?.addEventListener("input", redraw);
document.querySelector(".map svg").addEventListener("click", (event) => {
  const { nameOf, link } = event.target.dataset;
  const terminal = nameOf ?? nearestTerminal(event) ?? event.target.dataset.terminal;
  if (terminal === undefined) choose(link && "link", link);
  else choose("terminal", terminal);
});
document.querySelectorAll(".needs-script").forEach((part) => part.removeAttribute("hidden"));
redraw();
