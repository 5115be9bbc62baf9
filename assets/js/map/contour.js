// Traces where a field on a grid is positive, by marching squares.

const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

/**
 * Returns the region and its edge, in cells from the south-west corner. The field goes on level
 * for a cell beyond the grid, and the edge runs half-way to a cell that is -Infinity.
 * @type {(level: Float32Array, cells: Cells) => {swept: Path2D, front: Path2D}}
 */
export function traced(level, { columns, rows }) {
  const [swept, front] = [new Path2D(), new Path2D()];
  for (let row = 0; row <= rows; row++) {
    const below = Math.max(row - 1, 0) * columns;
    const above = Math.min(row, rows - 1) * columns;
    let run = 0;
    for (let column = 0; column <= columns + 1; column++) {
      const left = column ? column - 1 : 0;
      const right = column < columns ? column : columns - 1;
      const a = level[below + left];
      const b = level[below + right];
      const c = level[above + right];
      const d = level[above + left];
      const inside = column > columns ? 0 : +(a > 0) + +(b > 0) + +(c > 0) + +(d > 0);
      if (inside === 4) {
        run++;
        continue;
      }
      if (run) swept.rect(column - run - 0.5, row - 0.5, run, 1);
      run = 0;
      if (inside) addSquare(swept, front, column - 0.5, row - 0.5, [a, b, c, d]);
    }
  }
  return { swept, front };
}

/** @type {(swept: Path2D, front: Path2D, x: number, y: number, levels: number[]) => void} */
function addSquare(swept, front, x, y, levels) {
  const start = levels.findIndex((level) => level > 0);
  swept.moveTo(x + CORNERS[start][0], y + CORNERS[start][1]);
  for (let side = start; side < start + 4; side++) {
    const [from, to] = [side % 4, (side + 1) % 4];
    const [[x0, y0], [x1, y1]] = [CORNERS[from], CORNERS[to]];
    if (levels[from] > 0 !== levels[to] > 0) {
      const drop = levels[from] - levels[to];
      const share = Number.isFinite(drop) ? levels[from] / drop : 0.5;
      const [across, up] = [x + x0 + share * (x1 - x0), y + y0 + share * (y1 - y0)];
      swept.lineTo(across, up);
      if (levels[from] > 0) front.moveTo(across, up);
      else front.lineTo(across, up);
    }
    if (levels[to] > 0) swept.lineTo(x + x1, y + y1);
  }
}
