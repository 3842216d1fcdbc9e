import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BoxTree, entryIntoBox } from '../src/index.js';

// Whole numbers make many boxes touch or coincide.
const side = fc.tuple(fc.nat(12), fc.nat(3)).map(([low, length]) => [low, low + length]);
const box = fc.tuple(side, side, side);
const flat = (sides) => [0, 1].flatMap((end) => sides.map((ends) => ends[end]));
const meet = (a, b) => a.every(([low, high], axis) => low <= b[axis][1] && b[axis][0] <= high);

test('a box tree finds what comparing every box finds', () => {
  const boxes = fc.array(box, { maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(boxes, box, (all, probe) => {
      const tree = new BoxTree(Float64Array.from(all.flatMap(flat)));
      const indices = [...all.keys()];
      const found = [];
      tree.forEachMeeting(Float64Array.from(flat(probe)), (item) => found.push(item));
      expect(found.sort((a, b) => a - b)).toEqual(indices.filter((i) => meet(all[i], probe)));

      const pairs = [];
      Array.from(tree.forEachPair((a, b) => pairs.push(`${Math.min(a, b)} ${Math.max(a, b)}`)));
      const expected = indices.flatMap((i) =>
        indices.filter((j) => i < j && meet(all[i], all[j])).map((j) => `${i} ${j}`),
      );
      expect(pairs.sort()).toEqual(expected.sort());
    }),
  );
});

test('a ray finds the boxes that it enters, also along their faces', () => {
  const boxes = fc.array(box, { minLength: 1, maxLength: 80, size: 'max' });
  const triple = (part) => fc.tuple(part, part, part);
  const direction = triple(fc.constantFrom(-2, -1, -0, 0, 0.5, 1)).filter((d) => d.some(Boolean));
  fc.assert(
    fc.property(boxes, triple(fc.nat(15)), direction, fc.nat(12), (all, origin, heading, limit) => {
      const flatBoxes = Float64Array.from(all.flatMap(flat));
      const found = [];
      new BoxTree(flatBoxes).searchRay(origin, heading, 1, limit, (item) => {
        found.push(item);
        return limit;
      });
      const enters = (i) => entryIntoBox(flatBoxes, 6 * i, origin, heading, 1, 0) <= limit;
      expect(found.sort((a, b) => a - b)).toEqual([...all.keys()].filter(enters));
    }),
  );
});
