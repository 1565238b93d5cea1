// The WebAssembly twin of `graph/dense.ts`, for any problem. The kernel's size is even, so an odd cluster gets
// one column more, which is independent of the rest.
import { copy } from '../math/arrays.ts';
import type { Dense } from './kernel.ts';
import { panelWidthOf } from './layout.ts';
import { claimWorkspace, type Workspace } from './workspace.ts';

/** A smaller cluster has too little arithmetic to be worth copying in and out. */
const LEAST_SIZE = 16;

/** Undefined for a small cluster, and where the host cannot run the kernel. */
export function denseKernelFor(size: number, panelRows: number): Dense | undefined {
  if (size < LEAST_SIZE) return undefined;
  const clusterSize = size + (size & 1);
  const workspace = claimWorkspace({
    targets: 0,
    sensors: 0,
    measurements: 0,
    mostRows: 0,
    columns: 0,
    mostColumns: 0,
    positionSize: 0,
    clusterSize,
    panelRows,
  });
  return workspace && new DenseKernel(size, workspace);
}

class DenseKernel implements Dense {
  readonly panel: Float64Array;
  readonly panelWidth: number;
  private readonly evenSize: number;
  private hasProducts = false;

  constructor(
    private readonly size: number,
    private readonly workspace: Workspace,
  ) {
    this.evenSize = workspace.shape.clusterSize;
    this.panel = workspace.arrays.panel;
    this.panelWidth = panelWidthOf(this.evenSize);
  }

  subtractPanel(matrix: Float64Array, rows: number, isLast: boolean): void {
    const { size, evenSize, workspace } = this;
    const products = workspace.arrays.clusterInformation;
    if (rows > 0) workspace.select().subtractPanel(rows);
    this.hasProducts ||= rows > 0;
    if (!isLast || !this.hasProducts) return;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) matrix[i * size + j] += products[i * evenSize + j];
    }
    products.fill(0);
    this.hasProducts = false;
  }

  factor(matrix: Float64Array): boolean {
    const { size, evenSize, workspace } = this;
    const { clusterRoot } = workspace.arrays;
    for (let i = 0; i < size; i++) copy(matrix, i * size, clusterRoot, i * evenSize, i + 1);
    if (size < evenSize) clusterRoot.fill(0, size * evenSize).fill(1, -1);
    return workspace.select().factorRoot() === 1;
  }

  solveLower(vector: Float64Array): void {
    this.solve(vector, false);
  }

  solveUpper(vector: Float64Array): void {
    this.solve(vector, true);
  }

  invert(out: Float64Array): void {
    const { size, evenSize, workspace } = this;
    workspace.select().invertRoot();
    for (let i = 0; i < size; i++)
      copy(workspace.arrays.clusterCovariance, i * evenSize, out, i * size, i + 1);
  }

  private solve(vector: Float64Array, isTransposed: boolean): void {
    const { step } = this.workspace.arrays;
    step.set(vector);
    this.workspace.select().solveByRoot(+isTransposed);
    copy(step, 0, vector, 0, this.size);
  }
}
