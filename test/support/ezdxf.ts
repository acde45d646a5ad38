import { execFileSync, spawnSync } from 'node:child_process';

const python = ['python3', '/usr/bin/python3'].find(
  (program) => spawnSync(program, ['-c', 'import importlib.util as u; assert u.find_spec("ezdxf")']).status === 0,
);

export const hasEzdxf = python !== undefined;
if (!hasEzdxf && process.env.CI === 'true') throw new Error('The Python package ezdxf is missing.');
if (!hasEzdxf) console.warn('Skipping what needs another DXF library: install python3-ezdxf.');

/** Runs Python with `ezdxf`, `json` and `math` at hand, and returns what it prints. */
export const ezdxf = (code) =>
  execFileSync(python, ['-c', `import ezdxf, json, math\n${code}`], { encoding: 'utf8', maxBuffer: 1 << 26 });
