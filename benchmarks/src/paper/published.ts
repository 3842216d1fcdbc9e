// Figures from Jimenez, Bauinger and Bruno, "IFGF-accelerated high-order integral equation solver for
// acoustic wave scattering". Keys are sizes in wavelengths; times are per iteration.

export const CORES = 28;

export interface Published {
  readonly unknowns?: number;
  readonly iterations?: number;
  readonly error?: number;
  readonly seconds?: number;
}

export type BySize = Readonly<Record<number, Published | undefined>>;

export const SPHERE: BySize = {
  4: { unknowns: 13_824, iterations: 12, error: 1.3e-4, seconds: 0.2 },
  8: { unknowns: 55_296, iterations: 14, error: 1.1e-4, seconds: 1.0 },
  16: { unknowns: 221_184, iterations: 14, error: 6.3e-5, seconds: 4.6 },
  32: { unknowns: 884_736, iterations: 16, error: 2.9e-5, seconds: 19.4 },
  64: { unknowns: 3_538_944, iterations: 18, error: 6.0e-5, seconds: 83.1 },
  128: { unknowns: 14_155_776, iterations: 21, error: 3.8e-4, seconds: 443.2 },
};

export const UNACCELERATED_SPHERE: BySize = {
  4: { unknowns: 13_824, iterations: 12, error: 1.1e-4, seconds: 0.5 },
  8: { unknowns: 55_296, iterations: 14, error: 8.9e-5, seconds: 7.4 },
  16: { unknowns: 221_184, iterations: 14, error: 2.6e-5, seconds: 116.4 },
};

/** 2 m at 14,880 Hz and 343 m/s. */
export const CONVERGENCE_SIZE = 86.8;

/** The error of that sphere by the number of iterations. */
export const CONVERGENCE: Readonly<Record<number, number>> = {
  2: 1.9e-1,
  4: 1.8e-2,
  8: 1.3e-3,
  12: 5.8e-4,
};

// The paper only estimates the errors of its largest submarine and nacelle, so they are left out.
export const SUBMARINE_HEAD_ON: BySize = {
  10: { unknowns: 41_040, error: 2.4e-4 },
  20: { unknowns: 164_160, error: 1.8e-4 },
  40: { unknowns: 656_640, iterations: 78, error: 2.1e-4, seconds: 313 },
  80: { unknowns: 2_626_560 },
};

export const SUBMARINE_OBLIQUE: BySize = {
  10: { unknowns: 41_040, error: 6.8e-4 },
  20: { unknowns: 164_160, error: 6.0e-4 },
  40: { unknowns: 656_640, error: 1.7e-4 },
  80: { unknowns: 2_626_560 },
};

export const NACELLE_PLANE_WAVE: BySize = {
  10.2: { unknowns: 77_184, iterations: 33, error: 1.5e-3, seconds: 2.0 },
  20.5: { unknowns: 308_736, iterations: 47, error: 2.2e-3, seconds: 8.7 },
  40.9: { unknowns: 1_234_944, iterations: 55, error: 6.7e-4, seconds: 40.4 },
  81.8: { unknowns: 4_939_776, iterations: 65, seconds: 176.4 },
};

export const NACELLE_SOURCES: BySize = {
  10.2: { unknowns: 77_184, iterations: 39, error: 4.1e-3, seconds: 2.0 },
  20.5: { unknowns: 308_736, iterations: 59, error: 4.0e-3, seconds: 8.7 },
  40.9: { unknowns: 1_234_944, iterations: 115, error: 2.4e-3, seconds: 40.4 },
  81.8: { unknowns: 4_939_776, iterations: 219, seconds: 176.4 },
};
