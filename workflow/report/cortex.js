// A value on the cortex, from four sides. Positions are RAS, in mm.

// Each view maps a position to [rightward, upward, toward the reader].
const VIEWS = {
  "From above, nose up": ([x, y, z]) => [x, y, z],
  "From the left, nose left": ([x, y, z]) => [-y, z, -x],
  "From the right, nose right": ([x, y, z]) => [y, z, x],
  "From below, nose up": ([x, y, z]) => [-x, y, -z],
};
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const CANVAS_PIXELS = 480;

function mapColour(percent) {
  const at = (percent / 100) * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(at), VIRIDIS.length - 2);
  const mixed = VIRIDIS[below].map((part, i) => part + (VIRIDIS[below + 1][i] - part) * (at - below));
  return `rgb(${mixed.map(Math.round).join(",")})`;
}

function drawCortex(parent, positions, percentages) {
  const ranges = [0, 1, 2].map((axis) => {
    const values = positions.map((position) => position[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const scale = (0.9 * CANVAS_PIXELS) / Math.max(...ranges.map(([low, high]) => high - low));
  const scaled = positions.map((p) => p.map((value, axis) => (value - (ranges[axis][0] + ranges[axis][1]) / 2) * scale));
  const radius = (1.3 * CANVAS_PIXELS) / Math.sqrt(positions.length);
  parent.replaceChildren();
  for (const [caption, project] of Object.entries(VIEWS)) {
    const figure = parent.appendChild(document.createElement("figure"));
    const canvas = figure.appendChild(document.createElement("canvas"));
    figure.appendChild(document.createElement("figcaption")).textContent = caption;
    canvas.width = canvas.height = CANVAS_PIXELS;
    const context = canvas.getContext("2d");
    const dots = scaled.map((position, index) => [...project(position), percentages[index]]);
    for (const [x, y, , percent] of dots.sort((a, b) => a[2] - b[2])) {
      context.fillStyle = mapColour(percent);
      context.beginPath();
      context.arc(CANVAS_PIXELS / 2 + x, CANVAS_PIXELS / 2 - y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  }
}
