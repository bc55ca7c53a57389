// A browser allows only so many WebGL scenes at once, so any beyond these wait behind a button.
const MOST_SCENES = 8;
const drawn = [];

function extent(meshes, axis) {
  const values = meshes.flatMap((mesh) => mesh[axis]);
  const low = values.reduce((a, b) => Math.min(a, b));
  return [low, values.reduce((a, b) => Math.max(a, b))];
}

// True proportions, as large as the frame allows.
function scene(meshes, frame) {
  const ranges = ["x", "y", "z"].map((axis) => extent(meshes, axis));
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

function draw(frame, meshes) {
  if (drawn.length === MOST_SCENES) {
    const oldest = drawn.shift();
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
  const layout = { scene: scene(meshes, frame), margin: { l: 0, r: 0, t: 0, b: 0 } };
  const config = { responsive: true, scrollZoom: false, displayModeBar: false };
  Plotly.newPlot(frame, meshes.map((mesh) => ({ ...mesh, ...look })), layout, config);
}

document.querySelectorAll(".model").forEach((frame, number) => {
  const button = frame.nextElementSibling;
  button.onclick = () => draw(frame, JSON.parse(button.nextElementSibling.textContent).meshes);
  if (number < MOST_SCENES) button.onclick();
  else button.hidden = false;
});
