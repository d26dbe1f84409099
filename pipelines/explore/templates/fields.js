// The sliders and the plan's cells. They are built once for each run, so an answer never disturbs what is being typed.

const ROWS = { hires: "Hire", promotions: "Promote into", dismissals: "Dismiss", exits: "Expected to leave", people: "People" };

function sliderField(slider, typed, changed) {
  const { key, label, unit, low, high, step, start, hint } = slider;
  const about = { "aria-describedby": `${key}-hint ${key}-error` };
  const box = html("input", { id: key, class: "typed", autocomplete: "off", value: typed ?? start, ...about });
  const range = html("input", { id: `${key}-slider`, type: "range", min: low, max: high, step, "aria-label": `${label}, ${unit}`, ...about });
  range.value = box.value;
  range.oninput = () => {
    box.value = range.value;
    changed();
  };
  box.onchange = () => {
    if (Number.isFinite(parseFloat(box.value))) range.value = parseFloat(box.value);
    changed();
  };
  return html(
    "div",
    { class: "field slider" },
    html("label", { for: key }, label, " ", html("span", { class: "note" }, unit)),
    box,
    range,
    html("p", { id: `${key}-error`, class: "error", role: "alert" }),
    html("p", { id: `${key}-hint`, class: "note" }, hint),
  );
}

function planRow(layout, kind, grade, pins, changed) {
  const name = layout.grades[grade];
  const cells = layout.dates.map((date, period) => {
    const id = `${kind}-${period}-${grade}`;
    const cell = html("td", { id: `${id}-cell` }, html("span"), html("small"));
    if (["hires", "promotions", "dismissals"].includes(kind) && layout.can_pin) {
      const about = { "aria-label": `${ROWS[kind]} ${name}, ${date}`, "aria-describedby": `${id}-error` };
      const box = html("input", { id, inputmode: "numeric", autocomplete: "off", value: pins[id] ?? "", ...about });
      box.onchange = changed;
      cell.prepend(box);
    }
    return cell;
  });
  const today = html("td", kind === "people" ? { id: `today-${grade}` } : {});
  return html("tr", { "data-family": layout.family_of[grade] }, html("th", { scope: "row" }, name), today, ...cells);
}

function buildFields(layout, typed, changed) {
  byId("sliders").replaceChildren(...layout.sliders.map((slider) => sliderField(slider, typed.sliders?.[slider.key], changed)));
  byId("choice").hidden = !layout.departments.length;
  byId("segment").replaceChildren(
    html("option", { value: "all" }, "The whole organisation"),
    ...layout.departments.map((name) => html("option", { value: name }, name)),
  );
  byId("segment").value = layout.departments.includes(typed.segment) ? typed.segment : "all";
  byId("family-choice").hidden = !layout.families.length;
  byId("family").replaceChildren(
    html("option", { value: "all" }, "All families"),
    ...layout.families.map((name) => html("option", { value: name }, name)),
  );
  byId("family").value = layout.families.includes(typed.family) ? typed.family : "all";
  const shown = Object.entries(ROWS).filter(([kind]) => kind !== "dismissals" || layout.dismisses);
  const sections = shown.map(([kind, title]) => {
    const grades = [...layout.grades.keys()].filter(
      (grade) => kind !== "promotions" || layout.family_of[grade - 1] === layout.family_of[grade],
    );
    const heading = html("tr", {}, ...[title, kind === "people" ? "Today" : "", ...layout.dates].map((text) => html("th", { scope: "col" }, text)));
    const rows = grades.map((grade) => planRow(layout, kind, grade, typed.pins ?? layout.pins, changed));
    return html("tbody", { id: `${kind}-rows` }, ...(rows.length ? [heading, ...rows] : []));
  });
  byId("grid").replaceChildren(...sections);
  showFamily();
}

// The other families' rows are only hidden, so that their pins stay.
function showFamily() {
  const chosen = byId("family").value;
  for (const row of document.querySelectorAll("#grid [data-family]")) row.hidden = !["all", row.dataset.family].includes(chosen);
}

function listScenarios(scenarios, opened) {
  const [choice, names] = [byId("scenario"), ["", ...scenarios.map(({ name }) => name)]];
  byId("opening").hidden = !scenarios.length;
  if (JSON.stringify(names) === JSON.stringify([...choice.options].map(({ value }) => value))) return;
  choice.replaceChildren(...names.map((name) => html("option", { value: name }, name)));
  choice.value = opened;
}

function chosenPart() {
  return { segment: byId("segment").value, family: byId("family").value };
}

function typedValues() {
  const of = (selector) => Object.fromEntries([...document.querySelectorAll(selector)].map((box) => [box.id, box.value]));
  return { sliders: of(".typed"), pins: of("#grid input"), ...chosenPart() };
}

function showErrors(errors) {
  for (const node of document.querySelectorAll(".error")) node.replaceChildren();
  for (const node of document.querySelectorAll("#grid .error")) node.remove();
  for (const node of document.querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
  for (const [id, message] of Object.entries(errors)) {
    const box = byId(id);
    box?.setAttribute("aria-invalid", "true");
    if (box?.closest("#grid")) {
      const line = html("td", { colspan: box.closest("tr").cells.length, role: "alert" }, `${box.ariaLabel}: ${message}`);
      box.closest("tr").after(html("tr", { id: `${id}-error`, class: "error" }, line));
      line.scrollIntoView({ block: "nearest" });
    } else {
      (byId(`${id}-error`) ?? byId("plan-error")).textContent = message;
    }
  }
}
