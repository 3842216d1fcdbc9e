export { baffledPiston } from './axisymmetric/piston.js';
export { solveAxisymmetric } from './axisymmetric/solve.js';
export { sphericalBesselJ, sphericalBesselY } from './bessel.js';
export * from './directions.js';
export * from './error-norms.js';
export * from './mie.js';
export * from './point-clouds.js';
export * from './point-sources.js';
export * from './random.js';
