// The kinds of value in a job. Each `error` is a noun phrase that completes "give …".
import * as z from 'zod';

/** Keeps squares and cubes of any accepted length, and phases, far from overflow. */
const LARGEST = 1e15;

export const real = z
  .number('a number')
  .min(-LARGEST, `a number above ${-LARGEST}`)
  .max(LARGEST, `a number below ${LARGEST}`);

export const positive = z
  .number('a number above 0')
  .positive('a number above 0')
  .min(1 / LARGEST, `a number above ${1 / LARGEST}`)
  .max(LARGEST, `a number below ${LARGEST}`);

export function between(least: number, most: number) {
  const expected = `a number from ${least.toExponential()} to ${most.toExponential()}`;
  return z.number(expected).min(least, expected).max(most, expected);
}

export function whole(least: number, most: number) {
  const expected = `a whole number from ${least} to ${most.toLocaleString('en')}`;
  return z.int(expected).min(least, expected).max(most, expected);
}

export const flag = z.boolean('true or false');

export const text = (expected: string) => z.string(expected).min(1, expected);

export const choice = <const Names extends readonly [string, ...string[]]>(...names: Names) =>
  z.enum(names, `one of ${names.join(', ')}`);

export const pair = <Item extends z.ZodType>(item: Item, expected: string) =>
  z.tuple([item, item], expected);

export const triple = <Item extends z.ZodType>(item: Item) =>
  z.tuple([item, item, item], 'three numbers, [x, y, z]');

export function list<Item extends z.ZodType>(item: Item, expected: string, most: number) {
  return z
    .array(item, expected)
    .min(1, expected)
    .max(most, `a list of at most ${most.toLocaleString('en')}`);
}

export function map<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, `a map with the keys ${Object.keys(shape).join(', ')}`);
}

export const point = triple(real);

export const direction = point.refine(
  (vector) => Math.hypot(...vector) > 1 / LARGEST,
  'a direction that is not zero',
);

export const complex = z.union([real, pair(real, '[re, im]')], 'a number, or [re, im]');

export const lengthUnit = choice('m', 'cm', 'mm', 'in', 'ft');

export const coordinatePlane = choice('xy', 'xz', 'yz');

export const MEDIA = {
  air: { soundSpeed: 343, density: 1.21 },
  water: { soundSpeed: 1500, density: 1000 },
};
