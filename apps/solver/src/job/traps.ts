// Valid jobs that probably do not say what their author meant.
import type { Job } from './schema.js';
import { isRecord } from './wording.js';

/** Air from about -50 °C to 100 °C, and up to 3 km high. In m/s and kg/m³. */
const AIR_LIKE = { soundSpeed: [300, 390], density: [0.85, 1.6] } as const;

const isAirLike = (key: keyof typeof AIR_LIKE, medium: Job['medium']) =>
  medium[key] >= AIR_LIKE[key][0] && medium[key] <= AIR_LIKE[key][1];

/**
 * A fluid that is not air, with half of its description left to the default. Every result holds a
 * power, so the density always matters. `written` is the job before its defaults were filled in.
 */
export function halfMedium({ medium }: Job, written: unknown) {
  if (!isRecord(written) || !isRecord(written.medium)) return undefined;
  const { soundSpeed, density } = medium;
  if (!('density' in written.medium) && !isAirLike('soundSpeed', medium)) {
    return {
      code: 'ASSUMED_DENSITY',
      message: `medium has a soundSpeed of ${soundSpeed} m/s and no density, so it takes that of air, ${density} kg/m³. Velocities, impedances and powers depend on it. Give the density too.`,
    };
  }
  if (!('soundSpeed' in written.medium) && !isAirLike('density', medium)) {
    return {
      code: 'ASSUMED_SOUND_SPEED',
      message: `medium has a density of ${density} kg/m³ and no soundSpeed, so it takes that of air, ${soundSpeed} m/s. Give the soundSpeed too.`,
    };
  }
  return undefined;
}

/** A sweep of two values that reads as [re, im]: a loss is small beside the real part. */
export function complexLookingSweep(job: Job) {
  const key = job.frequency === undefined ? 'wavenumber' : 'frequency';
  const sweep = job[key];
  if (!Array.isArray(sweep) || sweep.length !== 2) return undefined;
  const [first, second] = sweep;
  if (second >= first / 2) return undefined;
  return {
    code: 'SUSPICIOUS_SWEEP',
    message: `${key}: [${first}, ${second}] is two real values, each solved for, and not a complex number. If two are meant, write [${second}, ${first}] or { from: ${first}, to: ${second}, count: 2 } to silence this.`,
  };
}
