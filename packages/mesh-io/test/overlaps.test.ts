import {
  box,
  mergeSurfaces,
  revolution,
  sphere,
  torus,
  transform,
} from '@scatterwave/geometry-patches';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkBodiesApart, meshFromArrays } from '../src/index.js';
import { pointIn, refusal } from './helpers.js';
import { cube, moved, prism, ring, skew, together, triangles } from './solids.js';

function verdict(action) {
  try {
    action();
    return 'apart';
  } catch (error) {
    return error.code;
  }
}

describe('bodies in one mesh', () => {
  it('are judged as their intervals say, for any two cubes on a grid', () => {
    const place = fc.tuple(...Array(3).fill(fc.integer({ min: -3, max: 6 })));
    fc.assert(
      fc.property(place, fc.integer({ min: 1, max: 3 }), fc.boolean(), (corner, side, isTurned) => {
        const pair = triangles(together(cube([0, 0, 0], 5), cube(corner, side)));
        const found = verdict(() => meshFromArrays(isTurned ? moved(pair, skew) : pair));
        if (corner.some((x) => x > 5 || x + side < 0)) expect(found).toBe('apart');
        else if (corner.every((x) => x > 0 && x + side < 5)) expect(found).toBe('NESTED_BODIES');
        else expect(found).toBe('INTERSECTING_SURFACE');
      }),
      { seed: 4, numRuns: 300, examples: [[[1, 2, 1], 2, true]] },
    );
  });

  it('are refused with a point that both share, and the faces there', () => {
    const error = refusal(() => meshFromArrays(together(cube(), cube([0.9, 0.8, 0.7]))));
    expect(error.message).toMatch(/bodies 0 and 1 cross or touch/);
    const point = pointIn(error.message);
    for (const [axis, low] of [0.9, 0.8, 0.7].entries()) {
      expect(Math.abs(point[axis] - (low + 1) / 2)).toBeLessThan((1 - low) / 2 + 1e-6);
    }
    expect(error.defects.length).toBeGreaterThanOrEqual(6);
  });

  it('may be linked, thin or very close', () => {
    const link = moved(ring(16, 6), ([x, y, z]) => [x + 2, z, y]);
    expect(meshFromArrays(together(ring(16, 6), link)).bodies).toBe(2);
    const plate = (z) => moved(triangles(cube()), ([x, y, h]) => skew([x, y, z + 1e-4 * h]));
    expect(meshFromArrays(together(plate(0), plate(1.1e-4))).bodies).toBe(2);
  });

  it('may not pass through or fold onto themselves', () => {
    const pierced = moved(triangles(cube()), (point, i) => (i === 6 ? [0.6, 0.3, -0.5] : point));
    const error = refusal(() => meshFromArrays(pierced));
    expect(error.message).toMatch(/passes through itself/);
    expect(pointIn(error.message)[2]).toBeCloseTo(0, 9);
    const folded = triangles(
      prism(
        [
          [0, 0],
          [3, 0],
          [3, 3],
          [2, 1],
          [0, 3],
        ],
        1,
      ),
    );
    expect(verdict(() => meshFromArrays(folded))).toBe('INTERSECTING_SURFACE');
  });
});

describe('checkBodiesApart', () => {
  const ball = (radius, center = [0, 0, 0]) => sphere({ radius, center });

  it('judges curved bodies by their true shape, to a ten-thousandth', () => {
    const direction = fc
      .tuple(...Array(3).fill(fc.integer({ min: -9, max: 9 })))
      .filter((d) => d.some(Boolean));
    fc.assert(
      fc.property(direction, (towards) => {
        const at = (distance) =>
          verdict(() =>
            checkBodiesApart([
              ball(1),
              ball(
                0.6,
                towards.map((x) => (x * distance) / Math.hypot(...towards)),
              ),
            ]),
          );
        expect([1.6001, 1.5999, 0.4001, 0.3999].map(at)).toEqual([
          'apart',
          'INTERSECTING_SURFACE',
          'INTERSECTING_SURFACE',
          'NESTED_BODIES',
        ]);
      }),
      { seed: 5, numRuns: 3 },
    );
  });

  it('accepts a ball in a ring or a close-fitting cup, and refuses one that rests on a box', () => {
    expect(
      verdict(() => checkBodiesApart([torus({ majorRadius: 2, minorRadius: 1 }), ball(0.99)])),
    ).toBe('apart');
    const arc = (radius, from, to) => (t) => [
      radius * Math.sin(from + t * (to - from)),
      -radius * Math.cos(from + t * (to - from)),
    ];
    const rim = (t) => arc(1.3 - 0.29 * t, 2.6, 2.6)(0);
    const cup = revolution({ profile: [arc(1.3, 0, 2.6), rim, arc(1.01, 2.6, 0)] });
    expect(verdict(() => checkBodiesApart([cup, ball(1)]))).toBe('apart');
    expect(
      verdict(() => checkBodiesApart([box({ size: [4, 4, 2] }), ball(1, [0.3, 0.2, 2])])),
    ).toBe('INTERSECTING_SURFACE');
  });

  it('finds one part of a surface inside another, and says which', () => {
    const pair = mergeSurfaces([ball(1, [9, 0, 0]), ball(0.1)]);
    const far = transform(ball(1), { translate: [0, 50, 0] });
    expect(refusal(() => checkBodiesApart([far, ball(2), pair])).message).toMatch(
      /body 2, .* lies inside body 1/,
    );
  });
});
