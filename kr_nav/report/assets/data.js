// The run, and what the map and the plots share. Text from a bag only ever goes through textContent.
const $ = (id) => document.getElementById(id);
const run = JSON.parse($("data").textContent);
const moments = run.moments.map(([step, figures, detections, obstacles, returns, doubtful, ground, cover, route], index) => ({
  ...Object.fromEntries(run.fields.map((name, i) => [name, figures[i]])),
  step, detections, obstacles, returns, doubtful, ground, cover, route,
  pose: run.poses?.[index],
}));
const theme = getComputedStyle(document.documentElement);
const colour = (name) => theme.getPropertyValue(`--${name}`).trim();

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function unpack(text, columns) {
  const view = new DataView(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  return Array.from({ length: view.byteLength / 2 / columns }, (_, row) =>
    Array.from({ length: columns }, (_, i) => view.getInt16(2 * (row * columns + i), true) * run.unit));
}

// A cleared context that draws in CSS pixels.
function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  pen.lineJoin = "round";
  return [pen, width, height];
}

function line(pen, points, name, width = 1) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour(name);
  pen.lineWidth = width;
  pen.stroke();
}

// The least of 1, 2 or 5 times a power of ten that is at least `size`.
function round125(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= size);
}

const brief = (value) => (value === null ? "–" : String(Number(value.toPrecision(3))));
const nearest = (key, value) =>
  moments.reduce((best, m, i) => (Math.abs(m[key] - value) < Math.abs(moments[best][key] - value) ? i : best), 0);
