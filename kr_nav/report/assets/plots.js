// The plots. They run along steps, not seconds, so a long silence in the bag takes up no room.
const GUTTER = 44;
const isFused = run.heightSource === "fused";
const isSeeking = run.parameters.objective === "external";
const has = (name) => run.signals[name]?.[0].some((value) => value !== null);
const degrees = (angle) => (angle === null ? null : (angle * 180) / Math.PI);
run.signals.tilt = run.signals.tilt.map((side) => side.map(degrees));
for (const moment of moments) moment.tilt = degrees(moment.tilt);
const compared = (name) => [[`recorded_${name}`, "recorded", "other"], [name, has(`recorded_${name}`) ? "recomputed" : "", "track"]];
const plots = [
  { title: "State", height: 14, paint: paintStates, lines: [] },
  ...(run.world ? [{ title: `Distance to the ${run.world.target[2]}, m`, lines: [["to_go", "", "true"]], floor: 0 }] : []),
  { title: "Height, m", lines: [["gps_height", isFused ? "GPS" : "GPS alone", "other"], ["true_height", "true", "true"], ...(isFused ? [["height", "fused", "track"]] : [])] },
  { title: "Tilt, degrees", lines: [["tilt", "", "track"]], floor: 0, limit: [degrees(run.parameters.max_tilt), "max_tilt"] },
  ...(run.world ? [{ title: "Error in the pose, m", lines: [["pose_error", "", "true"]], floor: 0 }] : []),
  { title: "Speed, m/s", lines: compared("linear") },
  { title: "Turn rate, rad/s", lines: compared("angular") },
  { title: "Clearance, m", lines: [["clearance", "", "track"]], floor: 0 },
  { title: "k, on a log scale", lines: [["k", "", "track"]], warp: Math.log1p },
  { title: "f0", lines: [["f0", "", "track"]] },
  ...(isSeeking ? [{ title: "Size of the estimated gradient", lines: [["slope", "", "track"]], floor: 0 }] : []),
  ...(run.signals.discarded[1].some(Boolean) ? [{ title: "Share of returns discarded", lines: [["discarded", "", "discarded"]], floor: 0 }] : []),
  { title: "", height: 16, paint: paintTimes, lines: [] },
];
const across = (step, width) => GUTTER + ((width - GUTTER - 2) * step) / run.steps;

function buildPlots(seek) {
  for (const plot of plots) {
    const box = add($("plots"), "div");
    const bar = add(box, "div", "", "bar");
    if (plot.title) add(bar, "h2", plot.title);
    plot.lines = plot.lines.filter(([name]) => has(name));
    plot.readouts = plot.lines.map(([, , tint]) => {
      const item = add(bar, "span");
      add(item, "i").style.setProperty("--c", colour(tint));
      return add(item, "span");
    });
    if (!plot.paint && !plot.lines.length) {
      add(bar, "span", "not known in this run");
      continue;
    }
    const canvas = (plot.canvas = add(box, "canvas"));
    canvas.style.height = `${plot.height ?? 46}px`;
    canvas.onpointerdown = canvas.onpointermove = (event) => {
      const share = (event.offsetX - GUTTER) / (canvas.clientWidth - GUTTER - 2);
      if (event.buttons) seek(nearest("step", share * run.steps));
    };
  }
}

// Each plot is painted once for a size, and only its cursor moves.
function paintPlots() {
  for (const plot of plots.filter((p) => p.canvas)) {
    const [pen, width, height] = begin(plot.canvas);
    (plot.paint ?? paintLines)(pen, width, height, plot);
    plot.image = pen.getImageData(0, 0, plot.canvas.width, plot.canvas.height);
  }
}

function drawCursors(moment) {
  for (const { canvas, image, lines, readouts, title } of plots.filter((p) => p.canvas)) {
    const pen = canvas.getContext("2d");
    const x = across(moment.step + 0.5, canvas.clientWidth);
    pen.putImageData(image, 0, 0);
    if (title) line(pen, [[x, 0], [x, canvas.clientHeight]], "ink");
    lines.forEach(([name, label], i) => (readouts[i].textContent = `${label} ${brief(moment[name])}`));
  }
}

function paintLines(pen, width, height, { lines, floor, limit, warp = (value) => value }) {
  const values = lines.flatMap(([name]) => run.signals[name].flat()).filter((value) => value !== null);
  const low = Math.min(floor ?? Infinity, ...values);
  const high = Math.max(low + 0.01 + 0.02 * Math.abs(low), limit?.[0] ?? -Infinity, ...values);
  const up = (value) => height - 5 - ((height - 10) * (warp(value) - warp(low))) / (warp(high) - warp(low));
  Object.assign(pen, { fillStyle: colour("faint"), textAlign: "right", textBaseline: "middle" });
  for (const value of [low, high]) {
    line(pen, [[GUTTER, up(value)], [width, up(value)]], "rule");
    pen.fillText(brief(value), GUTTER - 5, up(value), GUTTER - 5);
  }
  if (limit) {
    pen.setLineDash([5, 4]);
    line(pen, [[GUTTER, up(limit[0])], [width, up(limit[0])]], "blocked");
    pen.setLineDash([]);
    Object.assign(pen, { fillStyle: colour("blocked") }).fillText(`${limit[1]}, ${brief(limit[0])}°`, width - 4, up(limit[0]) + 8);
  }
  for (const [name, , tint] of lines) {
    const [lows, highs] = run.signals[name];
    const pieces = [[]];
    lows.forEach((value, i) => {
      if (value === null) return pieces.at(-1).length && pieces.push([]);
      const x = across(Math.min((i + 0.5) * run.stride, run.steps), width);
      pieces.at(-1).push([x, up(value)], [x + 0.3, up(highs[i])]);
    });
    for (const piece of pieces) line(pen, piece, tint, name.startsWith("recorded") ? 4 : 1.3);
  }
}

function paintStates(pen, width, height) {
  const tints = run.states.map(colour);
  run.signals.state[1].forEach((state, i) => {
    const left = Math.floor(across(i * run.stride, width));
    pen.fillStyle = tints[state];
    pen.fillRect(left, 0, Math.ceil(across((i + 1) * run.stride, width)) - left, height);
  });
}

function paintTimes(pen, width) {
  const gap = round125((run.steps * run.period * 60) / width);
  const times = run.signals.time[1].map((time) => Math.floor(time / gap + 1e-6) * gap);
  let free = 0;
  pen.fillStyle = colour("faint");
  times.forEach((time, i) => {
    // The run may begin, or come out of a silence, between two round times.
    const first = run.signals.time[0][i];
    const exact = first - time > 1.5 * run.period ? first : time;
    const [x, text] = [across(i * run.stride, width), `${Number(exact.toFixed(gap < 1 ? 2 : 1))} s`];
    const end = x + pen.measureText(text).width + 4;
    if (time === times[i - 1] || x < free || end > width) return;
    line(pen, [[x, 0], [x, 12]], "faint");
    pen.fillText(text, x + 4, 12);
    free = end + 6;
  });
}
