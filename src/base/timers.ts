// Deno's `setTimeout` is Node's, whose first use loads a part of Node and takes over 10 ms.

/** Calls `work` after a delay, unless the result is disposed of first. */
export function after(milliseconds: number, work: () => void): Disposable {
  const signal = AbortSignal.timeout(Math.ceil(milliseconds));
  signal.addEventListener("abort", work);
  return { [Symbol.dispose]: () => signal.removeEventListener("abort", work) };
}
