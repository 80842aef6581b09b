// What the charts and lists share. Sites, products, items and days are positions in the arrays of `plan`.

const plan = JSON.parse(document.getElementById("plan-data").textContent);
const PLANT = 0;
const DAYS = plan.days.map((_, day) => day);
const CUSTOMERS = plan.ids.map((_, site) => site).slice(1);
const ROWS_AT_ONCE = 100;
const COLOUR = {
  ink: "#17212f", quiet: "#5d6b7e", grid: "#e9edf2", accent: "#2160c4", pale: "#a9c4ee",
  good: "#3d9f70", warn: "#dd8b13", bad: "#c02b2b", idle: "#b9c2ce", bought: "#8c4bc2",
};

const byId = (id) => document.getElementById(id);
const number = new Intl.NumberFormat("en", { maximumFractionDigits: 6 }).format;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const percent = (share) => `${Math.round(100 * share)}%`;

const hours = (minutes) => `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
function time(exact) {
  const minute = Math.round(exact);
  if (!plan.hasTimeOfDay) return `+${hours(minute)}`;
  const days = Math.floor(minute / 1440);
  return hours(minute % 1440).padStart(5, "0") + (days ? ` (+${days})` : "");
}
const timeSpan = ([start, end]) =>
  end === null ? `from ${time(start)}` : start ? `${time(start)}–${time(end)}` : `until ${time(end)}`;

// Children become text nodes, so a site's name is never read as markup.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
const span = (className, ...children) => element("span", { className }, ...children);

const cell = (className, ...children) => element("td", { className }, ...children);
const tableRow = (...cells) => element("tr", {}, ...cells);

function listButton(picked, onclick, ...children) {
  return element("button", { className: "item", ariaPressed: picked, onclick }, ...children);
}

// Plotly reads a few HTML tags in its labels.
const plotText = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

// "cafe" finds "Café".
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
const SITE_TEXT = plan.ids.map((id, site) => searchable(`${plan.names[site]} ${id}`));

const idBesideName = (site) => (plan.ids[site] === plan.names[site] ? [] : [plan.ids[site]]);

// Long lists grow on request, which keeps the page quick with thousands of rows.
function fillList(container, rows, render, wrap = (node) => node, none = "Nothing matches.") {
  const showFrom = (first) => {
    container.append(...rows.slice(first, first + ROWS_AT_ONCE).map(render));
    const left = rows.length - first - ROWS_AT_ONCE;
    if (left <= 0) return;
    const more = wrap(element("button", { className: "link" }, `Show more (${number(left)} left)`));
    more.onclick = () => {
      more.remove();
      showFrom(first + ROWS_AT_ONCE);
    };
    container.append(more);
  };
  container.replaceChildren();
  showFrom(0);
  if (!rows.length) container.append(wrap(element("p", { className: "quiet" }, none)));
}

function draw(id, traces, layout, config) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOUR.quiet };
  const hoverlabel = { bgcolor: "white", bordercolor: COLOUR.idle, font: { color: COLOUR.ink } };
  const fixed = { responsive: true, displaylogo: false, displayModeBar: false, showTips: false };
  return Plotly.react(id, traces, { font, hoverlabel, ...layout }, { ...fixed, ...config });
}

// A chart with a column per day. `closed` lists the columns to shade.
function drawDays(id, days, traces, { closed = [], shapes = [], unit = "", ...layout }) {
  const shaded = closed.map((day, index) => ({
    type: "rect", x0: day - 0.5, x1: day + 0.5, yref: "paper", y0: 0, y1: 1, layer: "below",
    fillcolor: "#5d6b7e18", line: { width: 0 }, name: "Closed", showlegend: index === 0,
  }));
  const step = Math.ceil(days.length / Math.max(Math.floor(byId(id).clientWidth / 85), 2));
  const filled = traces.filter(Boolean).map((trace) => ({ x: days, hovertemplate: "%{y:,.10~r}", ...trace }));
  draw(id, filled, {
    shapes: [...shaded, ...shapes], barmode: "stack", bargap: 0.35, hovermode: "x unified", dragmode: false,
    showlegend: true, margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    xaxis: {
      type: "category", categoryarray: days, range: [-0.5, days.length - 0.5],
      // Over many days, whole weeks keep the labels on one weekday.
      dtick: step > 3 ? 7 * Math.ceil(step / 7) : step,
      tickangle: 0, ticks: "outside", tickcolor: COLOUR.idle, fixedrange: true, automargin: true, showgrid: false,
    },
    yaxis: {
      title: { text: unit, font: { size: 12 }, standoff: 8 }, rangemode: "tozero", ticklabelstandoff: 6,
      fixedrange: true, automargin: true, gridcolor: COLOUR.grid, zerolinecolor: COLOUR.idle,
    },
    ...layout,
  });
}
