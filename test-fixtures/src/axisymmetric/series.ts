import { add, type Complex, complex, multiply } from '../complex.js';
import { mieSphere } from '../mie.js';
import type { CoaxialCase, CoaxialField } from './problem.js';

/** The exact field, if the problem is one sphere that stands still. */
export function seriesOf({ bodies, wavenumber, sources }: CoaxialCase): CoaxialField | undefined {
  const [body] = bodies;
  if (bodies.length > 1 || !('radius' in body)) return undefined;
  const { radius, height, wall: boundary } = body;
  if (typeof boundary === 'object' && 'flux' in boundary) return undefined;
  const fields = sources.map((source) =>
    mieSphere({
      radius,
      center: [0, 0, height],
      wavenumber,
      boundary,
      incident:
        'heading' in source
          ? { planeWave: [0, 0, source.heading] }
          : { pointSource: [0, 0, source.height] },
    }),
  );
  const sum = (part: 'farField' | 'scattered', r: number, z: number): Complex =>
    fields.reduce((total, field, i) => {
      const [re, im] = field[part]([r, 0, z]);
      return add(total, multiply(sources[i].amplitude, complex(re, im)));
    }, complex(0));
  return {
    farField: (cosine) => sum('farField', Math.sqrt(Math.max(0, 1 - cosine * cosine)), cosine),
    scattered: ([r, z]) => sum('scattered', r, z),
  };
}
