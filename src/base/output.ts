// All printing. Data goes to stdout; progress, warnings and errors go to stderr.

import { errorCode, type UserError } from "./errors.ts";
import { redact } from "./redact.ts";

type Stream = typeof Deno.stdout;

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
export type Colour = keyof typeof COLOURS;

const closed = new Set<Stream>();
let progressShown = false;
let quiet = false;
let verbose = false;

export function setQuiet(): void {
  quiet = true;
}

export function setVerbose(): void {
  verbose = true;
}

export function isVerbose(): boolean {
  return verbose;
}

function isInteractive(stream: Stream): boolean {
  return stream.isTerminal() && Deno.env.get("TERM") !== "dumb";
}

export function paint(colour: Colour, text: string, stream: Stream = Deno.stdout): string {
  if (Deno.env.get("NO_COLOR") || !isInteractive(stream)) return text;
  return `\x1b[${COLOURS[colour]}m${text}\x1b[0m`;
}

function write(stream: Stream, text: string): void {
  if (progressShown) {
    progressShown = false;
    write(Deno.stderr, "\r\x1b[K");
  }
  if (closed.has(stream)) return;
  const bytes = new TextEncoder().encode(text);
  for (let done = 0; done < bytes.length;) {
    try {
      done += stream.writeSync(bytes.subarray(done));
    } catch (error) {
      const code = errorCode(error);
      if (code === "EAGAIN" || error instanceof Deno.errors.WouldBlock) continue;
      // A reader that has seen enough, such as `head`, is no failure.
      if (code !== "EPIPE" && stream === Deno.stdout) throw error;
      closed.add(stream);
      return;
    }
  }
}

export function print(text: string): void {
  write(Deno.stdout, `${text}\n`);
}

/** For a result that stdout cannot take, because that belongs to the user's command. */
export function printSummary(text: string): void {
  write(Deno.stderr, `${redact(text)}\n`);
}

export function notice(text: string): void {
  if (!quiet) printSummary(text);
}

export function explain(text: string): void {
  if (verbose) write(Deno.stderr, `${paint("dim", redact(text), Deno.stderr)}\n`);
}

/** Breaks long lines between words, where a terminal would break them inside one. */
function wrap(text: string): string {
  if (!isInteractive(Deno.stderr)) return text;
  const width = terminalWidth();
  return text.replace(/^( *)(.+)$/gm, (line, indent: string, words: string) => {
    const room = Math.max(width - indent.length - 2, 20);
    const pieces = words.match(new RegExp(`\\S(.{0,${room - 2}}\\S)?(?= |$)|\\S+`, "g"));
    return line.length > width && pieces?.every((piece) => piece.length <= room)
      ? indent + pieces.join(`\n${indent}  `)
      : line;
  });
}

function report(
  label: string,
  colour: Colour,
  { message, detail, hint }: Partial<UserError>,
): void {
  const labelled = (name: string, tint: Colour, text: string): string =>
    wrap(redact(`${name}: ${text}`)).replace(`${name}:`, paint(tint, `${name}:`, Deno.stderr));
  const indented = detail && redact(detail).trimEnd().replace(/^(?=.)/gm, "  ");
  const lines = [
    labelled(label, colour, message!),
    // A line that a caret points into has to stay whole.
    indented?.endsWith(" ^") ? indented : indented && wrap(indented),
    hint && labelled("hint", "cyan", hint),
  ];
  write(Deno.stderr, `${lines.filter(Boolean).join("\n")}\n`);
}

/** One command may resolve many times, and so meet the same thing again. */
const warned = new Set<string>();

export function warn(message: string, hint?: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  report("warning", "yellow", { message, hint });
}

export function printError(error: UserError): void {
  report("error", "red", error);
}

export function terminalWidth(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";

/** Shows a live line on a terminal while `work` runs. `work` may report what it is doing. */
export async function withProgress<T>(
  label: string,
  work: (step: (text: string) => void) => Promise<T>,
): Promise<T> {
  if (quiet || !isInteractive(Deno.stderr)) return await work(() => {});
  let step = "";
  let frame = 0;
  const draw = (): void => {
    const line = redact(`${FRAMES[frame++ % FRAMES.length]} ${label}${step && `: ${step}`}`);
    write(Deno.stderr, line.slice(0, terminalWidth() - 1));
    progressShown = true;
  };
  draw();
  const timer = setInterval(draw, 80);
  try {
    return await work((text) => step = text.trim().replace(/\p{Cc}/gu, " "));
  } finally {
    clearInterval(timer);
    write(Deno.stderr, "");
  }
}
