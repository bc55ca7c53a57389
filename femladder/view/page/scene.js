// A browser allows only so many WebGL scenes at once, so any beyond these wait behind a button.
const MOST_SCENES = 8;
const PERIOD = 1600; // milliseconds, for every mode alike
const AXES = ["x", "y", "z"];
const drawn = [];
let stopPlaying = () => {};

// With room for the widest swing of any mode.
function extent({ meshes, modes }, axis) {
  let [low, high] = [Infinity, -Infinity];
  meshes.forEach((mesh, part) =>
    mesh[axis].forEach((value, vertex) => {
      const swing = Math.max(0, ...modes.map((mode) => Math.abs(mode.moves[part]?.[axis][vertex] ?? 0)));
      [low, high] = [Math.min(low, value - swing), Math.max(high, value + swing)];
    }),
  );
  return [low, high];
}

// True proportions, as large as the frame allows.
function view(scene, frame) {
  const ranges = AXES.map((axis) => extent(scene, axis));
  const [x, y, z] = ranges.map(([low, high]) => high - low);
  const scale = Math.min((1.8 * frame.clientWidth) / frame.clientHeight / Math.hypot(x, y), 1.6 / Math.hypot(y, z));
  const [xaxis, yaxis, zaxis] = ranges.map(([low, high]) => ({
    visible: false,
    range: [low - 0.02 * (high - low), high + 0.02 * (high - low)],
  }));
  return {
    xaxis, yaxis, zaxis,
    aspectmode: "manual",
    aspectratio: { x: scale * x, y: scale * y, z: scale * z },
    camera: { eye: { x: 1, y: -4.5, z: 1.3 }, projection: { type: "orthographic" } },
    dragmode: "orbit",
    hovermode: false,
  };
}

function draw(frame, scene) {
  if (drawn.includes(frame)) return;
  if (drawn.length === MOST_SCENES) {
    const oldest = drawn.shift();
    stopPlaying();
    Plotly.purge(oldest);
    oldest.nextElementSibling.hidden = false;
  }
  drawn.push(frame);
  frame.nextElementSibling.hidden = true;
  const look = {
    type: "mesh3d",
    flatshading: true,
    hoverinfo: "skip",
    lighting: { ambient: 0.65, diffuse: 0.6, specular: 0.1, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
  };
  const layout = { scene: view(scene, frame), margin: { l: 0, r: 0, t: 0, b: 0 } };
  const config = { responsive: true, scrollZoom: false, displayModeBar: false };
  Plotly.newPlot(frame, scene.meshes.map((mesh) => ({ ...mesh, ...look })), layout, config);
}

// One mode plays at a time. It rests while the model is being turned, since each redraw resets the camera.
function play(frame, { meshes }, { moves }, button) {
  const pose = (share) => {
    const moved = (axis) => moves.map((move, part) => meshes[part][axis].map((v, i) => v + share * move[axis][i]));
    Plotly.restyle(frame, { x: moved("x"), y: moved("y"), z: moved("z") }, [...moves.keys()]);
  };
  let request = requestAnimationFrame(function step(time) {
    if (!frame.matches(":active")) pose(Math.sin((2 * Math.PI * time) / PERIOD));
    request = requestAnimationFrame(step);
  });
  button.ariaPressed = "true";
  stopPlaying = () => {
    cancelAnimationFrame(request);
    pose(0);
    button.ariaPressed = "false";
    stopPlaying = () => {};
  };
}

document.querySelectorAll(".cards article:has(.model)").forEach((card, number) => {
  const [frame, show] = [card.querySelector(".model"), card.querySelector(".show")];
  const scene = JSON.parse(card.querySelector("script").textContent);
  show.onclick = () => draw(frame, scene);
  if (number < MOST_SCENES) show.onclick();
  else show.hidden = false;
  card.querySelectorAll(".modes button").forEach((button, mode) => {
    button.onclick = () => {
      const wasPlaying = button.ariaPressed === "true";
      stopPlaying();
      draw(frame, scene);
      if (!wasPlaying) play(frame, scene, scene.modes[mode], button);
    };
  });
});
if (!matchMedia("(prefers-reduced-motion)").matches) document.querySelector(".modes button")?.click();
