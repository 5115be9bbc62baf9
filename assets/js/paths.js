// Moves the lines of a drawn Plotly figure by rewriting their SVG paths.
//
// Plotly's own animation works the whole figure out again for each frame, which is too slow for
// smooth playback. Plotly is not told of these moves, so its hover labels do not follow.

const pixels = (axis, value) => axis.d2p(value).toFixed(2);

/** A null breaks the line. */
function pathThrough({ x, y }, xAxis, yAxis) {
  let path = "";
  for (let j = 0; j < x.length; j++) {
    if (x[j] === null) continue;
    path += `${j && x[j - 1] !== null ? "L" : "M"}${pixels(xAxis, x[j])},${pixels(yAxis, y[j])}`;
  }
  return path;
}

function moveTrace(plot, { uid, yaxis = "y" }, points) {
  const axes = plot._fullLayout; // Plotly has no public way to turn values into pixels
  const [xAxis, yAxis] = [axes.xaxis, axes[yaxis.replace("y", "yaxis")]];
  const lines = plot.querySelectorAll(`.trace${uid} .js-line`);
  const path = pathThrough(points, xAxis, yAxis);
  lines.forEach((line, k) => line.setAttribute("d", k ? "" : path));
  const fill = plot.querySelector(`.trace${uid} .js-fill`);
  fill?.setAttribute("d", `${path}V${pixels(yAxis, 0)}H${pixels(xAxis, points.x[0])}Z`);
  return lines.length > 0 || !path;
}

/** Each trace needs a `uid`. Returns false if one that was drawn empty has no path to move. */
export const movePaths = (plot, traces) =>
  traces.every((points, k) => moveTrace(plot, plot.data[k], points));
