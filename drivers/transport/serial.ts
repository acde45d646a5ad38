import { streamLink, type Link } from './link.js';

export async function openSerial(path: string, baudRate: number): Promise<Link> {
  // Loaded on demand, so that all else works where the native binding does not.
  const { SerialPort } = await import('serialport');
  // Without hupcl, DTR stays up when the port closes, so that opening it again does not reboot an Arduino.
  const port = new SerialPort({ path, baudRate, autoOpen: false, hupcl: false });
  await new Promise<void>((resolve, reject) => {
    port.open((error) => (error ? reject(explained(error)) : resolve()));
  });
  const release = (): void => {
    if (port.isOpen) port.close(() => undefined);
  };
  return streamLink('serial', path, port, { finish: () => port.write('', release), abandon: release });
}

function explained(error: Error): Error {
  if (/no such file|file not found/i.test(error.message)) return new Error('there is no such device');
  if (/permission denied/i.test(error.message))
    return new Error('permission is denied. On Linux, join the dialout group');
  if (/cannot lock|access denied|busy/i.test(error.message)) return new Error('another program is using it');
  return error;
}
