// What `solver-kernel.ts` calls. `npm run wasm` compiles this folder into `generated/solver.ts`: `pairs` and `dense`
// once, and the rest once for each value of `DIM`, so that a test of `SPATIAL` costs nothing and z nothing in 2-D.
// It writes three modules more: `dimension`, `workspace` from the table in `layout.ts`, and `constants`.
export { factor, invert, planStep, takeStep } from './cluster';
export { evaluateFree } from './free-sensors';
export { hiddenChiSquare } from './leave-one-out';
export { collect, distribute } from './messages';
export { marginalise } from './schur';
export { screen } from './screen';
export { findStarts, locate } from './start';
