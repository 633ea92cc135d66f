export function printResult(result: object): void {
  process.stdout.write(`${JSON.stringify(result)}\n`);
}

export function inform(message: string): void {
  process.stderr.write(`${message}\n`);
}

export function warn(message: string): void {
  inform(`Warning: ${message}`);
}
