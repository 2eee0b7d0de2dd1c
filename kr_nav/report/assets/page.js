// Fill in the text, and tie the slider, the events and the pointer to one moment.
const TINTS = {
  "guard stop": "blocked", stall: "blocked", rejected: "blocked", contact: "blocked", fall: "blocked", "off terrain": "blocked",
  stale: "waiting", unseen: "waiting",
};
const tint = (tag, kind) => tag.style.setProperty("--c", colour(TINTS[kind] ?? kind) || colour("idle"));
const seconds = (time) => `${time.toFixed(2)} s`;
let shown = 0;
let playing = 0;

function list(id, pairs) {
  for (const [name, value] of Object.entries(pairs)) {
    const pair = add($(id), "div");
    add(pair, "dt", name);
    add(pair, "dd", Array.isArray(value) ? `[${value.join(", ")}]` : String(value));
  }
}

const events = run.events.map(([kind, text, step, lastStep, times]) => {
  const index = nearest("step", step);
  const button = add(add($("events"), "li"), "button");
  const span = (lastStep - step) * run.period;
  add(button, "time", seconds(moments[index].time));
  tint(add(button, "span", kind, "tag"), kind);
  add(button, "span", text);
  add(button, "small", span < 0.1 ? "" : `${times > 1 ? `${times} times in` : "for"} ${span.toFixed(1)} s`);
  button.onclick = () => {
    seek(index);
    $("where").scrollIntoView({ block: "nearest", behavior: "smooth" });
  };
  return { button, step, lastStep };
});

function show(index = shown) {
  const moment = moments[(shown = $("slider").value = index)];
  $("clock").textContent = seconds(moment.time);
  $("state").textContent = moment.state;
  $("reason").textContent = $("reason").title = moment.reason;
  tint($("state"), moment.state);
  for (const { button, step, lastStep } of events) {
    button.setAttribute("aria-current", step <= moment.step && moment.step <= lastStep);
  }
  drawMap(moment);
  drawCursors(moment);
}

function pause() {
  cancelAnimationFrame(playing);
  playing = 0;
  $("play").textContent = "Play";
}

function seek(index) {
  pause();
  show(index);
}

function play() {
  let step = shown === moments.length - 1 ? 0 : moments[shown].step;
  let before = null;
  const tick = (now) => {
    step += (((now - (before ?? now)) / 1000) * $("speed").value) / run.period;
    before = now;
    show(nearest("step", step));
    if (step >= run.steps) pause();
    else playing = requestAnimationFrame(tick);
  };
  $("play").textContent = "Pause";
  playing = requestAnimationFrame(tick);
}

const redrawing = (action) => (event) => {
  action(event);
  show();
};
// report.html#t=12.5 opens at that second.
const linked = () => nearest("time", Number(location.hash.match(/^#t=([\d.]+)$/)?.[1] ?? moments.at(-1).time));

$("title").textContent = run.title;
document.title = `${run.title} · kr_nav report`;
$("verdict").textContent = run.verdict;
$("verdict").dataset.success = run.success;
$("frame").textContent = run.poses ? "Map, north up" : run.frame ? `Map, in the ${run.frame} frame` : "Map, in the robot's frame";
for (const id of ["facts", "topics", "parameters"]) list(id, run[id]);
for (const note of run.notes) add($("notes"), "li", note);

if (!moments.some((moment) => moment.ground)) $("earth").remove();
if (run.world) {
  const { layers, hatchings, contours, target, image } = run.world;
  for (const [name, tint, shapes] of [...layers, ...hatchings]) {
    const item = add($("legend"), "li");
    add(item, "i", "", shapes === undefined ? "hatch" : "disc").style.setProperty("--c", tint);
    add(item, "span", name);
  }
  for (const text of [`+ ${target[2]}`, contours]) add($("legend"), "li", text);
  $("truth").parentElement.hidden = false;
  $("truth").onchange = backdrop.onload = () => show();
  backdrop.src = image;
}

$("slider").max = moments.length - 1;
$("slider").oninput = () => seek(Number($("slider").value));
$("play").onclick = () => (playing ? pause() : play());
$("in").onclick = redrawing(() => zoomMap(1.5));
$("out").onclick = redrawing(() => zoomMap(1 / 1.5));
$("follow").onchange = redrawing(() => {
  const close = $("map").clientHeight / (2.4 * run.parameters.awareness_range);
  if ($("follow").checked) view.scale = Math.max(view.scale, close);
});
$("fit").onclick = redrawing(() => {
  $("follow").checked = false;
  fitMap();
});
$("map").onwheel = redrawing((event) => {
  event.preventDefault();
  zoomMap(event.deltaY < 0 ? 1.15 : 1 / 1.15);
});
$("map").onpointermove = (event) => {
  if (!event.buttons) return;
  $("follow").checked = false;
  view.x -= event.movementX / view.scale;
  view.y += event.movementY / view.scale;
  show();
};
onresize = redrawing(paintPlots);
onhashchange = () => seek(linked());

buildPlots(seek);
paintPlots();
fitMap();
show(linked());
