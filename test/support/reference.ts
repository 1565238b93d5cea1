// The joint problem solved the plain way, sharing no code with the product: one dense state,
// numerical derivatives, Levenberg-Marquardt and a dense inverse by ml-matrix.
import { CholeskyDecomposition, inverse, Matrix, solve } from 'ml-matrix';
import { offsetFrom, times, trueRange } from './scenes.ts';

const LISTS = ['targets', 'receivers', 'transmitters'];

function priorOf({ sigma, covariance }, dim) {
  if (covariance) return new Matrix(covariance);
  return sigma
    ? Matrix.diag(times(dim, (axis) => (Array.isArray(sigma) ? sigma[axis] : sigma) ** 2))
    : undefined;
}

/**
 * `request` lists every node; `positions` has a point for each, in the same three lists. With the stated speed c₀ and
 * the true one c, c₀ · toa = range · c₀/c + the receiver's bias + the target's offset.
 */
export class DenseProblem {
  constructor(request, positions, heightOf = (point) => point[2]) {
    this.request = request;
    this.dim = request.receivers[0].position.length;
    const origin = (this.origin = request.receivers[0].position);
    const local = (point) => point.map((value, axis) => value - origin[axis]);
    this.size = 0;
    this.nodes = {};
    for (const list of LISTS) {
      this.nodes[list] = request[list].map((node, index) => {
        const prior = priorOf(node, this.dim);
        const column = prior || list === 'targets' ? (this.size += this.dim) - this.dim : undefined;
        const whiten = prior && inverse(new CholeskyDecomposition(prior).lowerTriangularMatrix).to2DArray();
        const given = node.position && local(node.position);
        const bias = node.biasSigma && this.scalar(0, node.biasSigma);
        const offset =
          list === 'targets' && (node.emission ?? request.emission) === 'unknown' && this.scalar(0);
        return { id: node.id, column, whiten, given, bias, offset, point: local(positions[list][index]) };
      });
    }
    const { propagationSpeed: statedSpeed, propagationSpeedSigma } = request;
    this.speed = propagationSpeedSigma && this.scalar(statedSpeed, propagationSpeedSigma);
    const find = (list, id) => this.nodes[list].find((node) => node.id === id) ?? this.nodes[list][0];
    const placed = LISTS.flatMap((list) => this.nodes[list]);
    const all = [...placed.flatMap((node) => [node, node.bias, node.offset]), this.speed].filter(Boolean);
    this.free = all.filter((node) => node.column !== undefined);
    this.terms = request.measurements.map((m) => {
      const nodes = [
        find('targets', m.target),
        find('receivers', m.receiver),
        find('transmitters', m.transmitter),
      ];
      const predict = () => trueRange(m.kind ?? request.rangeKind, ...nodes.map((node) => node.point));
      const added = [nodes[0].offset, nodes[1].bias].filter(Boolean);
      const speed = m.toa !== undefined && this.speed;
      const measured = m.range ?? m.toa * statedSpeed;
      const sigma = m.sigma ?? (m.toaSigma ? m.toaSigma * statedSpeed : request.rangeSigma);
      const scaled = () => predict() * (speed ? statedSpeed / speed.point[0] : 1);
      // An offset starts where it explains one of its target's ranges.
      if (nodes[0].offset) nodes[0].offset.point[0] = measured - predict();
      return {
        nodes: [...nodes, ...added, speed].filter(Boolean),
        value: () => (added.reduce((sum, { point }) => sum + point[0], scaled()) - measured) / sigma,
      };
    });
    for (const node of request.altitude ? this.nodes.targets : []) {
      const { mean, sigma } = request.altitude;
      const value = () => (heightOf(node.point.map((own, axis) => own + origin[axis])) - mean) / sigma;
      this.terms.push({ nodes: [node], value });
    }
    for (const node of all.filter(({ whiten }) => whiten)) {
      for (const row of node.whiten) {
        const value = () => row.reduce((sum, weight, i) => sum + weight * (node.point[i] - node.given[i]), 0);
        this.terms.push({ nodes: [node], value });
      }
    }
    this.step = 1e-6 * Math.max(...placed.flatMap(({ point }) => point.map(Math.abs)));
  }

  /** One more unknown. Without `sigma` it has no prior. */
  scalar(mean, sigma) {
    return { column: this.size++, point: [mean], given: [mean], whiten: sigma && [[1 / sigma]] };
  }

  get degreesOfFreedom() {
    return this.terms.length - this.size;
  }

  chiSquare() {
    return this.terms.reduce((sum, term) => sum + term.value() ** 2, 0);
  }

  linearise() {
    const information = Matrix.zeros(this.size, this.size);
    const gradient = Matrix.zeros(this.size, 1);
    for (const { nodes, value } of this.terms) {
      const entries = nodes
        .filter((node) => node.column !== undefined)
        .flatMap(({ point, column }) =>
          point.map((kept, axis) => {
            point[axis] = kept + this.step;
            const above = value();
            point[axis] = kept - this.step;
            const below = value();
            point[axis] = kept;
            return [column + axis, (above - below) / (2 * this.step)];
          }),
        );
      const residual = value();
      for (const [i, left] of entries) {
        gradient.set(i, 0, gradient.get(i, 0) + left * residual);
        for (const [j, right] of entries) information.set(i, j, information.get(i, j) + left * right);
      }
    }
    return { information, gradient };
  }

  optimise() {
    let damping = 1e-9;
    let cost = this.chiSquare();
    for (let round = 0; round < 300 && damping < 1e6; round++) {
      const { information, gradient } = this.linearise();
      const ridge = Matrix.eye(this.size).mul((damping * information.trace()) / this.size);
      const step = solve(information.add(ridge), gradient).to1DArray();
      const move = (sign) =>
        this.free.forEach(({ point, column }) =>
          point.forEach((_, i) => (point[i] += sign * step[column + i])),
        );
      move(-1);
      const gained = cost - this.chiSquare();
      if (gained < 0) move(1);
      else cost -= gained;
      if (Math.abs(gained) < 1e-9) break;
      damping *= gained < 0 ? 10 : 0.2;
    }
    return this;
  }

  /** Each node's point and marginal covariance. At the truth, these are the Bayesian Cramér-Rao bound. */
  beliefs() {
    const { dim, origin } = this;
    const joint = inverse(this.linearise().information);
    const scalar = ({ point, column }) => ({ mean: point[0], sigma: Math.sqrt(joint.get(column, column)) });
    const belief = ({ point, column, bias, offset }) => ({
      ...(bias && { bias: scalar(bias) }),
      ...(offset && { offset: scalar(offset) }),
      mean: point.map((value, axis) => value + origin[axis]),
      covariance: times(dim, (i) =>
        times(dim, (j) => (column === undefined ? 0 : joint.get(column + i, column + j))),
      ),
    });
    return {
      ...Object.fromEntries(LISTS.map((list) => [list, this.nodes[list].map(belief)])),
      ...(this.speed && { propagationSpeed: scalar(this.speed) }),
    };
  }
}

export const meansOf = (result) =>
  Object.fromEntries(LISTS.map((list) => [list, result[list].map((node) => node.mean)]));

/** The squared Mahalanobis distance of a point from a belief, in its first `dim` coordinates. */
export function squaredMahalanobis({ mean, covariance }, point, dim = covariance.length) {
  const error = offsetFrom(mean, point).slice(0, dim);
  const weighted = solve(
    new Matrix(covariance).subMatrix(0, dim - 1, 0, dim - 1),
    Matrix.columnVector(error),
  );
  return weighted.to1DArray().reduce((sum, value, axis) => sum + value * error[axis], 0);
}

/** Whether the point is over 5 sigma away. */
export const isLost = (belief, point) => squaredMahalanobis(belief, point) > 25;

/** ‖a − b‖ / ‖b‖ for two matrices. */
export const relativeDifference = (a, b) => new Matrix(a).sub(new Matrix(b)).norm() / new Matrix(b).norm();
