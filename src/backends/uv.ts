// The uv backend.

import type { Backend, BackendContext } from "./backend.ts";
import { installWithUv } from "./uv_install.ts";
import { listWithUv } from "./uv_listing.ts";
import { resolveWithUv } from "./uv_resolve.ts";
import { UvRoutes } from "./uv_routes.ts";

export function uvBackend(executable: string, context: BackendContext): Backend {
  const routes = new UvRoutes(executable, context);
  return {
    universal: true,
    resolve: (request) => resolveWithUv(request, routes),
    listArtifacts: (pins, range) => listWithUv(pins, range, routes),
    install: (virtualenv, items, fresh) => installWithUv(virtualenv, items, fresh, routes),
  };
}
