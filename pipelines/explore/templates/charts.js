// A what-if beside the base. Values show on hover, and with the arrow keys.

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [460, 170, 50, 8, 22];
const NAMES = { own: "What-if", base: "Base", band: "Range", ceiling: "Ceiling" };

function ticksOf(chart) {
  const all = [chart.own.values, chart.base.values, chart.band?.low, chart.band?.high, chart.ceiling?.values]
    .flat()
    .filter((value) => value != null);
  const low = chart.bars || chart.percent ? 0 : Math.min(...all);
  const high = Math.max(...all, low + (chart.percent ? 0.04 : Math.max(4, low / 100)));
  const unit = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = unit * [1, 2, 5, 10].find((each) => each * unit * 4 >= (high - low) * 0.999);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

function tickText(value, chart) {
  if (chart.percent) return `${Math.round(100 * value)}%`;
  const short = Math.abs(value) >= 1e5 ? { notation: "compact", maximumSignificantDigits: 4 } : {};
  return value.toLocaleString("en", short);
}

function drawChart(chart) {
  const ticks = ticksOf(chart);
  const slot = (WIDTH - LEFT) / chart.labels.length;
  const x = (index) => LEFT + slot * (index + 0.5);
  const y = (value) => HEIGHT - BOTTOM - ((value - ticks[0]) / (ticks.at(-1) - ticks[0])) * (HEIGHT - BOTTOM - TOP);
  const points = (values) => values.flatMap((value, index) => (value == null ? [] : [[x(index), y(value)]]));
  const picture = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" });
  const marker = svg("rect", { class: "marker", y: TOP, width: slot, height: HEIGHT - BOTTOM - TOP, visibility: "hidden" });
  picture.append(marker);
  for (const tick of ticks) {
    picture.append(
      svg("line", { class: "rule", x1: LEFT, x2: WIDTH, y1: y(tick), y2: y(tick) }),
      svg("text", { x: LEFT - 6, y: y(tick) + 4, "text-anchor": "end" }, tickText(tick, chart)),
    );
  }
  chart.labels.forEach((label, index) => {
    if (index % Math.ceil(chart.labels.length / 6) === 0)
      picture.append(svg("text", { x: x(index), y: HEIGHT - 5, "text-anchor": "middle" }, label));
  });
  if (chart.band) {
    const outline = [...points(chart.band.low), ...points(chart.band.high).reverse()];
    picture.append(svg("polygon", { class: "band", points: outline.join(" ") }));
  }
  for (const name of ["ceiling", "base", "own"].filter((each) => chart[each])) {
    const places = points(chart[name].values);
    if (chart.bars) {
      const [width, shift] = [0.34 * slot, name === "own" ? 0 : -0.34 * slot];
      picture.append(...places.map(([at, top]) => svg("rect", { class: name, x: at + shift, y: top, width, height: y(0) - top })));
    } else {
      picture.append(svg("polyline", { class: name, points: places.join(" ") }));
      if (name === "own" || places.length === 1) picture.append(...places.map(([cx, cy]) => svg("circle", { class: name, cx, cy, r: 2.5 })));
    }
  }
  return withValues(chart, picture, marker, slot);
}

function withValues(chart, picture, marker, slot) {
  const shown = Object.keys(NAMES).filter((name) => chart[name]);
  const entry = (name, value = "") => html("span", {}, html("i", { class: name }), NAMES[name], " ", html("b", {}, value));
  const legend = html("p", { class: "legend" }, ...shown.map((name) => entry(name)));
  const values = html("p", { "aria-live": "polite" });
  const figure = html("figure", { tabindex: 0 }, html("figcaption", {}, chart.title), legend, picture, values);
  let at = null;

  function point(index) {
    at = index == null ? null : Math.max(0, Math.min(index, chart.labels.length - 1));
    values.className = `values ${2 * at < chart.labels.length ? "right" : "left"}`;
    values.replaceChildren(...(at == null ? [] : [html("b", {}, chart.labels[at]), ...shown.map((name) => entry(name, chart[name].texts[at]))]));
    filled(marker, { x: LEFT + slot * at, visibility: at == null ? "hidden" : "visible" }, []);
  }

  picture.onpointermove = (event) => {
    const box = picture.getBoundingClientRect();
    point(Math.floor((((event.clientX - box.left) / box.width) * WIDTH - LEFT) / slot));
  };
  picture.onpointerleave = figure.onblur = () => point(null);
  figure.onfocus = () => point(at ?? 0);
  figure.onkeydown = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move) point((at ?? 0) + move);
  };
  point(null);
  return figure;
}
