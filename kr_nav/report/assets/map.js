// The map. Its scale is in pixels a metre; x is to the right and y up.
// Where north is known, `pose` places the robot. Its pictures are on the odometry's axes, so they are turned to suit.
const poseOf = (m) => m.pose ?? [m.x ?? 0, m.y ?? 0, m.yaw ?? 0];
const track = moments.filter((m) => m.x !== null).map((m) => ({ step: m.step, x: poseOf(m)[0], y: poseOf(m)[1] }));
const view = { x: 0, y: 0, scale: 30 };
const backdrop = new Image();

function fitMap() {
  const margin = run.parameters.awareness_range * (track.length ? 1.1 : 2.5);
  const [across, up] = ["x", "y"].map((axis) => {
    const values = track.length ? track.map((m) => m[axis]) : [0];
    if (run.world) values.push(run.world.target[axis === "x" ? 0 : 1]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    view[axis] = (low + high) / 2;
    return high - low + 2 * margin;
  });
  view.scale = Math.min($("map").clientWidth / across, $("map").clientHeight / up);
}

function zoomMap(factor) {
  view.scale = Math.min(Math.max(view.scale * factor, 1e-5), 2000);
}

function drawMap(moment) {
  const [pen, width, height] = begin($("map"));
  const [x, y, yaw] = poseOf(moment);
  const turn = yaw - (moment.yaw ?? 0);
  if ($("follow").checked) Object.assign(view, { x, y });
  const { scale } = view;
  const at = (east, north) => [width / 2 + (east - view.x) * scale, height / 2 - (north - view.y) * scale];
  const [left, top] = at(x, y);
  const beside = (dx, dy) => at(x + dx * Math.cos(turn) - dy * Math.sin(turn), y + dx * Math.sin(turn) + dy * Math.cos(turn));
  const toward = (angle, pixels) => [left + pixels * Math.cos(angle), top - pixels * Math.sin(angle)];
  const ellipses = (shapes, grown = 0) => {
    pen.beginPath();
    for (const [dx, dy, a, b, own] of shapes) {
      const [[u, v], angle] = [beside(dx, dy), own + turn];
      const [long, short] = [a, b].map((axis) => Math.max((axis + grown) * scale, 1.2));
      pen.moveTo(u + long * Math.cos(angle), v - long * Math.sin(angle));
      pen.ellipse(u, v, long, short, -angle, 0, 2 * Math.PI);
    }
  };
  const fill = (name, alpha = 1) => {
    Object.assign(pen, { fillStyle: colour(name), globalAlpha: alpha }).fill();
    pen.globalAlpha = 1;
  };
  const stroke = (name, lineWidth) => Object.assign(pen, { strokeStyle: colour(name), lineWidth }).stroke();
  const dots = (packed, radius = 0) => ellipses(unpack(packed, 2).map(([dx, dy]) => [dx, dy, radius, radius, 0]));

  if (run.world && $("truth").checked) drawWorld(pen, at);
  if (moment.cover) drawCover(pen, left, top, turn, moment.cover);
  drawGrid(pen, width, height, at);
  dots(moment.ground);
  fill("earth", 0.55);
  const { robot_radius: radius, awareness_range: c } = run.parameters;
  const known = unpack(moment.obstacles, 5);
  ellipses(known, radius);
  fill("known", 0.16);
  ellipses(known);
  fill("known", 0.85);
  ellipses([[0, 0, c, c, 0]]);
  pen.setLineDash([4, 5]);
  stroke("faint", 1);
  pen.setLineDash([]);

  pen.globalAlpha = 0.22;
  line(pen, track.map((m) => at(m.x, m.y)), "track", 2);
  pen.globalAlpha = 1;
  line(pen, track.filter((m) => m.step <= moment.step).map((m) => at(m.x, m.y)), "track", 2);
  pen.setLineDash([7, 4]);
  line(pen, unpack(moment.route, 2).map(([dx, dy]) => beside(dx, dy)), "escaping", 2);
  pen.setLineDash([]);
  ellipses(unpack(moment.detections, 5));
  stroke("fitted", 1.4);
  dots(moment.returns);
  fill("scan", 0.8);
  dots(moment.doubtful, 2.2 / scale);
  fill("discarded");

  const body = Math.max(radius * scale, 5);
  ellipses([[0, 0, body / scale, body / scale, 0]]);
  fill("card");
  stroke("track", 2);
  line(pen, [[left, top], toward(yaw, body)], "track", 2);
  for (const [own, tip, name] of [[moment.downhill, body + 52, "gradient"], [moment.direction, body + 36, "descent"]]) {
    if (own === null) continue;
    const angle = own + turn;
    const barb = (side) => toward(angle + (side * 5) / tip, tip - 9);
    line(pen, [toward(angle, body), toward(angle, tip), barb(1), toward(angle, tip), barb(-1)], name, 2.4);
  }
  drawScale(pen, width, height);
}

// The robot's map of the ground, as it stood at this moment. What was unseen is left blank.
function drawCover(pen, left, top, turn, packed) {
  const words = unpack(packed, 1).flat();
  const [x, y, yaw] = words;
  const [columns, ...runs] = words.slice(3).map((word) => Math.round(word / run.unit));
  const paths = [null, "drivable", "steep", "drop", "barred"].map((name) => name && [name, new Path2D()]);
  let first = 0;
  for (const word of runs) {
    const end = first + (word >> 3);
    while (first < end) {
      const length = Math.min(end - first, columns - (first % columns));
      paths[word & 7]?.[1].rect(first % columns, Math.floor(first / columns), length, 1);
      first += length;
    }
  }
  pen.save();
  pen.translate(left, top);
  pen.scale(view.scale, -view.scale);
  pen.rotate(turn);
  pen.translate(x, y);
  pen.scale(run.cell, run.cell);
  pen.rotate(yaw);
  pen.globalAlpha = 0.55;
  for (const [name, path] of paths.slice(1)) Object.assign(pen, { fillStyle: colour(name) }).fill(path);
  pen.restore();
}

function drawWorld(pen, at) {
  const { square: [west, south, side], layers, labels, target: [east, north] } = run.world;
  pen.save();
  pen.translate(...at(0, 0));
  pen.scale(view.scale, -view.scale);
  pen.save();
  pen.scale(1, -1);
  pen.globalAlpha = 0.7;
  if (backdrop.complete) pen.drawImage(backdrop, west, -south - side, side, side);
  pen.restore();
  pen.globalAlpha = 0.6;
  for (const [, tint, isBox, shapes] of layers) {
    pen.beginPath();
    for (const [u, v, a, b, angle] of shapes) {
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const corner = (i, j) => [u + i * a * cos - j * b * sin, v + i * a * sin + j * b * cos];
      pen.moveTo(...corner(1, isBox ? -1 : 0));
      if (isBox) for (const [i, j] of [[1, 1], [-1, 1], [-1, -1]]) pen.lineTo(...corner(i, j));
      else pen.ellipse(u, v, a, b, angle, 0, 2 * Math.PI);
    }
    Object.assign(pen, { fillStyle: tint }).fill();
  }
  pen.globalAlpha = 1;
  const arm = 8 / view.scale;
  line(pen, [[east - arm, north], [east + arm, north], [east, north], [east, north - arm], [east, north + arm]], "ink", 2 / view.scale);
  pen.restore();
  pen.save();
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", fillStyle: colour("faint"), strokeStyle: "white", lineWidth: 3 });
  for (const [x, y, text] of labels) {
    pen.strokeText(text, ...at(x, y));
    pen.fillText(text, ...at(x, y));
  }
  pen.restore();
}

function drawScale(pen, width, height) {
  const metres = round125(50 / view.scale);
  const [right, row] = [width - 16, height - 28];
  const left = right - metres * view.scale;
  Object.assign(pen, { fillStyle: colour("card") }).fillRect(left - 8, row - 22, right - left + 16, 29);
  line(pen, [[left, row - 5], [left, row], [right, row], [right, row - 5]], "ink", 1.5);
  Object.assign(pen, { fillStyle: colour("ink"), textAlign: "center" }).fillText(`${metres} m`, (left + right) / 2, row - 7);
  if (!run.poses) return;
  line(pen, [[right - 6, 54], [right - 6, 26], [right - 11, 35], [right - 6, 26], [right - 1, 35]], "ink", 1.5);
  pen.fillText("N", right - 6, 20);
}

function drawGrid(pen, width, height, at) {
  const gap = round125(70 / view.scale);
  const [x, y] = run.world?.origin ?? [0, 0];
  const marks = (middle, pixels) => {
    const first = Math.ceil((middle - pixels / 2 / view.scale) / gap);
    return Array.from({ length: pixels / view.scale / gap + 1 }, (_, i) => (first + i) * gap);
  };
  const label = (value) => `${Number(value.toFixed(2))} m`;
  pen.fillStyle = colour("faint");
  for (const east of marks(view.x + x, width)) {
    const [u] = at(east - x, 0);
    line(pen, [[u, 0], [u, height]], "rule");
    pen.fillText(label(east), u + 4, height - 5);
  }
  for (const north of marks(view.y + y, height)) {
    const [, v] = at(0, north - y);
    line(pen, [[0, v], [width, v]], "rule");
    if (v > 16 && v < height - 16) pen.fillText(label(north), 4, v - 4);
  }
}
