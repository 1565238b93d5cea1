// The one-to-one assignment of least total cost, by shortest augmenting paths (Jonker and Volgenant, 1987).

/** As many [row, column] pairs as the shorter side has entries. */
export function assign(costs) {
  const [rows, columns] = [costs.length, costs[0]?.length ?? 0];
  if (columns === 0) return [];
  if (rows > columns)
    return assign(costs[0].map((_, column) => costs.map((row) => row[column]))).map(([a, b]) => [b, a]);
  const rowPrice = new Float64Array(rows);
  const columnPrice = new Float64Array(columns + 1);
  // The extra column holds the row that is being placed.
  const owner = new Int32Array(columns + 1).fill(-1);
  for (let placed = 0; placed < rows; placed++) {
    const slack = new Float64Array(columns).fill(Infinity);
    const cameFrom = new Int32Array(columns);
    const isVisited = new Uint8Array(columns + 1);
    let at = columns;
    for (owner[at] = placed; owner[at] >= 0;) {
      isVisited[at] = 1;
      let nearest = -1;
      for (let column = 0; column < columns; column++) {
        if (isVisited[column]) continue;
        const reduced = costs[owner[at]][column] - rowPrice[owner[at]] - columnPrice[column];
        if (reduced < slack[column]) [slack[column], cameFrom[column]] = [reduced, at];
        if (nearest < 0 || slack[column] < slack[nearest]) nearest = column;
      }
      const step = slack[nearest];
      for (let column = 0; column <= columns; column++) {
        if (isVisited[column]) {
          rowPrice[owner[column]] += step;
          columnPrice[column] -= step;
        } else slack[column] -= step;
      }
      at = nearest;
    }
    for (; at !== columns; at = cameFrom[at]) owner[at] = owner[cameFrom[at]];
  }
  return [...owner.subarray(0, columns)].flatMap((row, column) => (row < 0 ? [] : [[row, column]]));
}
