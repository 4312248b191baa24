import { UserError } from "../base/errors.ts";
import { stripCredentials } from "../base/redact.ts";

/** A cursor over a requirement or a marker, whose errors underline the fault. */
export class Scanner {
  position = 0;

  constructor(readonly text: string, readonly kind: "requirement" | "marker") {
    const control = text.search(/[^\P{Cc}\t]|[\u2028\u2029]/u);
    if (control >= 0) {
      this.position = control;
      this.fail("it has a line break or a control character");
    }
  }

  /** Skips blanks, then takes what `pattern`, which must be sticky, matches. */
  take(pattern: RegExp): string | undefined {
    while (this.text[this.position] === " " || this.text[this.position] === "\t") this.position++;
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text)?.[0];
    this.position += match?.length ?? 0;
    return match;
  }

  expect(pattern: RegExp, what: string): string {
    return this.take(pattern) ?? this.fail(`expected ${what}`);
  }

  fail(reason: string): never {
    const line = stripCredentials(this.text).replace(/\p{Cc}/gu, " ").slice(0, 300);
    const column = Math.min(stripCredentials(this.text.slice(0, this.position)).length, 300);
    throw new UserError(`invalid ${this.kind}: ${reason}`, {
      detail: `${line}\n${" ".repeat(column)}^`,
      hint: this.kind === "marker"
        ? 'write it like `python_version < "3.12"`'
        : 'write it like `httpx`, `httpx[http2]>=0.27` or `tomli; python_version < "3.11"`',
    });
  }
}
