// Asking and drawing. One question is out at a time, and the newest follows it, so answers cannot cross.

const TOKEN = new URLSearchParams(location.search).get("token");
const BETWEEN_LOOKS = 2000; // milliseconds
const GONE = "Cadre is not answering. Start cadre explore again, and open its new address.";
let [layout, asking, wanted, unheard, newRun, scenarios] = [null, false, false, false, "", []];
let opened = history.state?.opened ?? ""; // the scenario that the fields show
const shapeOf = (each) => JSON.stringify([each.dates, each.grades, each.pins]);

async function ask(path, form) {
  const sent = form ? { method: "POST", body: JSON.stringify(form) } : {};
  try {
    const response = await fetch(path, { ...sent, headers: { "X-Cadre-Token": TOKEN } });
    if (response.status === 500) return { errors: { plan: "Cadre failed on this what-if. Its terminal says why." } };
    return await response.json();
  } catch {
    unheard = true;
    return { errors: { plan: GONE } };
  }
}

async function replan() {
  wanted = true;
  say("saved", "");
  byId("answer").ariaBusy = "true";
  if (asking) return;
  asking = true;
  while (wanted) {
    wanted = false;
    const form = typedValues();
    history.replaceState({ typed: form, shape: shapeOf(layout), opened }, ""); // so that a reload keeps the what-if
    const answer = await ask("/plan", form);
    if (answer.run && answer.run !== layout.run) await look();
    else if (!answer.errors) draw(answer, form);
    if (!wanted) {
      showErrors(answer.errors ?? {});
      byId("answer").classList.toggle("outdated", Boolean(answer.errors));
    }
  }
  asking = false;
  byId("answer").ariaBusy = "false";
}

function edited() {
  byId("scenario").value = opened = "";
  replan();
}

function draw(answer, form) {
  const tile = ({ label, value, note }) => html("div", {}, html("dt", {}, label), html("dd", {}, value), html("dd", { class: "note" }, note));
  byId("tiles").replaceChildren(...answer.tiles.map(tile));
  say("remark", answer.remark);
  const focused = [...byId("charts").children].indexOf(document.activeElement);
  byId("charts").replaceChildren(...answer.charts.map(drawChart));
  byId("charts").children[focused]?.focus();
  const typeable = layout.can_pin && form.segment === "all";
  byId("grid").classList.toggle("typeable", typeable);
  const hint = typeable ? "Type over a figure and press Enter to pin it, or clear it to let Cadre choose. " : "";
  const pinned = layout.can_pin && !typeable ? "Figures are pinned for the whole organisation, and shared out. " : "";
  say("how", `${hint}${pinned}Small figures are the base's, where it differs.`);
  for (const [id, [own, base]] of Object.entries(answer.cells)) {
    const cell = byId(`${id}-cell`);
    if (!cell) continue;
    byId(id)?.setAttribute("placeholder", own);
    cell.querySelector("span").textContent = own;
    cell.querySelector("small").textContent = own === base ? "" : base;
  }
  answer.today.forEach((people, grade) => say(`today-${grade}`, people));
  byId("exits-rows").hidden = !Object.keys(answer.cells).some((id) => id.startsWith("exits-"));
  byId("chances").classList.toggle("replanned", answer.replanned);
  for (const name of ["chances", "costs"]) {
    const row = ([label, ...figures]) => html("tr", {}, html("th", { scope: "row" }, label), ...figures.map((text) => html("td", {}, text)));
    byId(name).querySelector("tbody").replaceChildren(...answer[name].map(row));
    byId(name).hidden = !answer[name].length;
  }
}

function start(next) {
  const { typed = {}, shape } = layout ? { typed: typedValues(), shape: shapeOf(layout) } : (history.state ?? {});
  const focused = document.activeElement?.id;
  const differs = shape && shape !== shapeOf(next);
  if (layout || differs) newRun = "A new run was published, and the figures are now from it.";
  if (differs) {
    delete typed.pins;
    byId("scenario").value = opened = "";
    newRun += " Its periods, grades or pins differ, so the figures that you typed were cleared.";
  }
  layout = next;
  document.title = `What if: ${layout.name}`;
  say("title", document.title);
  say("source", layout.source);
  byId("warnings").replaceChildren(...layout.warnings.map((text) => html("p", { class: "notice" }, text)));
  say("privacy", `Pay and output are withheld for fewer than ${layout.least} people.`);
  byId("synthetic").hidden = !layout.synthetic;
  buildFields(layout, typed, edited);
  if (focused) byId(focused)?.focus();
  replan();
}

let looking = null;
function look() {
  looking ??= ask("/state").then((state) => {
    looking = null;
    if (state.errors) return say("notice", state.errors.plan);
    if (state.run !== layout?.run) start(state);
    else if (unheard) replan();
    unheard = false;
    listScenarios((scenarios = state.scenarios), opened);
    say("notice", state.notice || newRun);
  });
  return looking;
}

byId("segment").onchange = replan;
byId("family").onchange = () => {
  showFamily();
  replan();
};
byId("scenario").onchange = () => {
  opened = byId("scenario").value;
  const { sliders, pins } = scenarios.find(({ name }) => name === opened) ?? {};
  buildFields(layout, { sliders, pins, ...chosenPart() }, edited);
  replan();
};
byId("reset").onclick = () => {
  buildFields(layout, { ...chosenPart() }, edited);
  edited();
};
byId("saving").onsubmit = async (event) => {
  event.preventDefault();
  const answer = await ask("/save", { ...typedValues(), name: byId("name").value });
  showErrors(answer.errors ?? {});
  say("saved", answer.saved ?? "");
};
look();
setInterval(look, BETWEEN_LOOKS);
