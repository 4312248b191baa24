import type { LockedPackage } from "../project/lock/model.ts";
import { type Edge, edgeText } from "./graph.ts";

/** Past this depth the lines stop moving right, so that a long chain prints in linear space. */
const MAX_INDENT_LEVELS = 32;

/**
 * Draws a graph as a tree, one line for each edge. A package is expanded once, at its shallowest
 * place, so cycles end and diamonds do not multiply.
 */
export function treeLines(roots: Edge[], edges: Map<LockedPackage, Edge[]>): string[] {
  const expandedAt = new Map<LockedPackage, Edge>();
  const pending = [...roots];
  for (const edge of pending) {
    if (expandedAt.has(edge.to)) continue;
    expandedAt.set(edge.to, edge);
    pending.push(...edges.get(edge.to) ?? []);
  }
  const lines: string[] = [];
  const stack: { edge: Edge; indent: string; isLast: boolean }[] = [];
  const push = (list: Edge[], indent: string): void => {
    stack.push(
      ...list.map((edge, index) => ({ edge, indent, isLast: index === list.length - 1 })).reverse(),
    );
  };
  for (push(roots, ""); stack.length > 0;) {
    const { edge, indent, isLast } = stack.pop()!;
    const below = edges.get(edge.to) ?? [];
    const expands = expandedAt.get(edge.to) === edge;
    lines.push(
      `${indent}${isLast ? "└── " : "├── "}${edgeText(edge)}${
        !expands && below.length > 0 ? " (*)" : ""
      }`,
    );
    if (expands) push(below, (indent + (isLast ? "    " : "│   ")).slice(-4 * MAX_INDENT_LEVELS));
  }
  return lines;
}
