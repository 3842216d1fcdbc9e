/** The zero of `f` between two arguments at which its signs differ, by the Illinois method. */
export function rootBetween(f: (x: number) => number, from: number, to: number): number {
  let [far, near, atFar, atNear] = [from, to, f(from), f(to)];
  for (let step = 0; step < 200 && atNear !== 0; step++) {
    const x = near - (atNear * (near - far)) / (atNear - atFar);
    if (!(Math.abs(near - far) > 1e-15) || x === near) break;
    const value = f(x);
    if (value > 0 === atNear > 0) atFar /= 2;
    else [far, atFar] = [near, atNear];
    [near, atNear] = [x, value];
  }
  return near;
}

/** The first zero of `f` within `reach` of 0, on the side where it would be if `f` were rising. */
export function nearestRoot(f: (x: number) => number, reach: number): number {
  let [x, value] = [0, f(0)];
  if (value === 0) return 0;
  const sign = Math.sign(value);
  for (let step = 1e-7 * reach, count = 0; Math.abs(x) < reach && count < 100; count++) {
    const next = x - sign * step;
    const there = f(next);
    if (sign * there <= 0) return rootBetween(f, x, next);
    // Going only a little past the secant's zero keeps a narrow band from being stepped over.
    const ahead = (step * there) / (value - there);
    step = Math.min(reach / 16, ahead > 0 ? 1.1 * ahead + 1e-9 * reach : 4 * step);
    [x, value] = [next, there];
  }
  return Number.NaN;
}
