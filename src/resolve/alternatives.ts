// Poetry's `||` can leave a gap between versions that no specifier says. So the backend is given
// the whole range, and only where it picks from a gap is it asked for each alternative in turn.

import {
  type Backend,
  type Resolution,
  type ResolveRequest,
  withConstraints,
} from "../backends/backend.ts";
import { BackendError } from "../backends/invoke.ts";
import { onlyWhere } from "../packaging/conditions.ts";
import { formatRequirement } from "../packaging/requirements.ts";
import { entriesInGaps } from "../project/lock/unrecorded.ts";

export function avoidGaps(backend: Backend): Backend {
  async function resolve(request: ResolveRequest, tried: string[] = []): Promise<Resolution> {
    const resolution = await backend.resolve(request);
    for (const { root, where } of entriesInGaps(request.requirements, resolution.packages)) {
      const limits = root.alternatives!.toReversed().flatMap((specifiers) =>
        onlyWhere({ name: root.name, extras: [], specifiers, marker: root.marker }, where)
      );
      // An override outranks any limit, so asking again would never end.
      const key = limits.map(formatRequirement).join();
      if (tried.includes(key)) continue;
      let failure: BackendError | undefined;
      for (const limit of limits) {
        try {
          return await resolve(withConstraints(request, [limit]), [...tried, key]);
        } catch (error) {
          if (!(error instanceof BackendError) || error.kind === "trouble") throw error;
          failure ??= error;
        }
      }
      throw failure;
    }
    return resolution;
  }
  return { ...backend, resolve: (request) => resolve(request) };
}
