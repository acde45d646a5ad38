import { parentPort } from 'node:worker_threads';
import { InputError } from '../../input-error.js';
import { ProbeInspector, ScanInspector } from '../inspection/inspector.js';
import { Estimator, type EstimatorSetup } from './estimator.js';

export interface Request {
  readonly method: keyof Estimator | 'start' | 'end';
  readonly args: readonly unknown[];
}

/** An error loses its class between threads. */
export type Reply = { readonly value: unknown } | { readonly error: Error; readonly isBadInput: boolean };

let estimator: Estimator | undefined;

function estimatorFor(setup: EstimatorSetup): Estimator {
  if (!setup.nominal) return new Estimator(setup);
  return new (setup.config.probe ? ProbeInspector : ScanInspector)(setup, setup.nominal);
}

function answer({ method, args }: Request): unknown {
  if (method === 'end') return (estimator = undefined);
  if (method === 'start') return void (estimator = estimatorFor(args[0] as EstimatorSetup));
  return (estimator?.[method] as (...given: readonly unknown[]) => unknown).call(estimator, ...args);
}

parentPort?.on('message', (request: Request) => {
  try {
    parentPort?.postMessage({ value: answer(request) } satisfies Reply);
  } catch (error) {
    parentPort?.postMessage({ error: error as Error, isBadInput: error instanceof InputError } satisfies Reply);
  }
});
