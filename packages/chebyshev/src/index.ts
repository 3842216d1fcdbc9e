export { chebyshevBasis, legendreBasis } from './basis.js';
export type { ErrorCode } from './checks.js';
export {
  differentiationMatrix,
  interpolationMatrix,
} from './lagrange.js';
export { chebyshevNodes, lobattoNodes } from './nodes.js';
export { fejer, gaussLegendre, type QuadratureRule } from './quadrature.js';
export {
  chebyshevCoefficients,
  chebyshevValues,
  coefficientMatrix,
  differentiateChebyshev,
  evaluateChebyshev,
} from './series.js';
export { applyTensor, evaluateTensor, tensorCoefficients } from './tensor.js';
