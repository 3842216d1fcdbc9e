import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { area, volume } from '@scatterwave/geometry-patches';
import { afterAll, expect } from 'vitest';
import { MeshError } from '../src/index.js';

/** Whether to skip a test that needs this command. CI never skips. */
export function lacks(command, ...args) {
  return !process.env.CI && spawnSync(command, args, { stdio: 'ignore' }).status !== 0;
}

/** Returns a function that gives paths in a temporary folder, and writes any contents there. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'mesh-io-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, contents?) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}

export function refusal(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(MeshError);
    return error;
  }
  throw new Error('The input was accepted.');
}

/** Checks the reported measures, and those of the patches, whose sign shows that they face outward. */
export function expectMeasures(mesh, expected, tolerance = 1e-12) {
  for (const value of [mesh.area, area(mesh.surface)]) {
    expect(Math.abs(value / expected.area - 1)).toBeLessThan(tolerance);
  }
  for (const value of [mesh.volume, volume(mesh.surface)]) {
    expect(Math.abs(value / expected.volume - 1)).toBeLessThan(tolerance);
  }
}

/** Openings in planes through the origin add nothing to this. */
export function volumeFromOrigin({ patches }) {
  return patches.reduce((sum, patch) => sum + volume(patch), 0);
}

export function repairsOf(mesh) {
  return Object.fromEntries(mesh.repairs.map(({ kind, count }) => [kind, count]));
}

/** The point that a message names first. */
export function pointIn(message) {
  return /\(([^()]+, [^()]+, [^()]+)\)/.exec(message)[1].split(', ').map(Number);
}
