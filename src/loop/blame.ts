import { catchError, type Observable } from 'rxjs';
import { DeviceError } from '../../drivers/device.js';

/** Says in a device's errors which device it was. */
export function blame<T>(device: string): (source: Observable<T>) => Observable<T> {
  return catchError((error: unknown) => {
    throw error instanceof DeviceError ? new DeviceError(`${device}: ${error.message}`, { cause: error }) : error;
  });
}
