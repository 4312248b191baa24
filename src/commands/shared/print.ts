// Prints a command's result, as prose or as JSON.

import { paint, print } from "../../base/output.ts";
import type { Change } from "../../reports/changes.ts";

export function printResult(json: boolean | undefined, data: unknown, prose: () => string[]): void {
  const lines = json ? [JSON.stringify(data, null, 2)] : prose();
  if (lines.length > 0) print(lines.join("\n"));
}

/** Rows in aligned columns. The first row is the header. */
export function table(rows: string[][]): string[] {
  const widths = rows[0]!.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]!.length), 0)
  );
  const lines = rows.map((row) =>
    row.map((cell, column) => cell.padEnd(widths[column]!)).join("  ").trimEnd()
  );
  return [paint("bold", lines[0]!), ...lines.slice(1)];
}

export function changeLines(changes: Change[], stream = Deno.stdout): string[] {
  const line = ({ name, private_to, from, to, note }: Change): string => {
    const remarks = [private_to && `private to ${private_to}`, note].filter(Boolean);
    const remark = remarks.length > 0 ? ` (${remarks.join(", ")})` : "";
    if (from === null) return `${paint("green", "+", stream)} ${name} ${to}${remark}`;
    if (to === null) return `${paint("red", "-", stream)} ${name} ${from}${remark}`;
    return `${paint("yellow", "~", stream)} ${name} ${
      from === to ? to : `${from} -> ${to}`
    }${remark}`;
  };
  return [...Map.groupBy(changes, ({ environment }) => environment)]
    .flatMap((
      [environment, list],
    ) => [paint("bold", environment, stream), ...list.map((each) => `  ${line(each)}`)]);
}
