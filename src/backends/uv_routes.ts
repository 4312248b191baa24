// The two ways in which uv reaches the indexes. uv is faster on its own and keeps its cache, so
// that way comes first wherever it is safe. The other way leads through the gateway.

import type { Requirement } from "../packaging/requirements.ts";
import type { BackendContext } from "./backend.ts";
import { type Errand, Gateway } from "./gateway.ts";
import { BackendError, refuseRemote } from "./invoke.ts";
import { tryProvidePip } from "./pip_process.ts";
import { remoteCount } from "./uv_audit.ts";
import { type RunUv, type UvRunners, uvRunners } from "./uv_process.ts";

export class UvRoutes {
  readonly gateway: Gateway;
  readonly direct: UvRunners["direct"];
  private readonly relayed: UvRunners["relayed"];
  needsGateway: boolean;

  constructor(executable: string, readonly context: BackendContext) {
    const { rules, keyringProvider } = context.network;
    ({ direct: this.direct, relayed: this.relayed } = uvRunners(executable, context));
    this.gateway = new Gateway(context);
    // uv cannot match names by pattern, mix ordered and pooled indexes, or import a keyring.
    this.needsGateway = rules.length > 0 || keyringProvider === "import";
  }

  /** Whether the gateway may get past `error`, or can at least name the index behind it. */
  deservesGateway(error: unknown): boolean {
    const { network } = this.context;
    if (!(error instanceof BackendError)) return false;
    if (error.reason === "mismatch" || /no wheels with a matching/.test(error.output)) return true;
    if (network.offline) return false;
    return ["refused", "absent"].includes(error.reason) ||
      (error.kind !== "trouble" && remoteCount(network) > 1);
  }

  /**
   * Takes the gateway where `direct` is not safe, gives nothing, or fails in a way that it may
   * mend.
   */
  async tryDirectFirst<T>(
    direct: () => Promise<T | undefined>,
    relayed: () => Promise<T>,
  ): Promise<T> {
    try {
      const result = this.needsGateway ? undefined : await direct();
      if (result !== undefined) return result;
    } catch (error) {
      if (!this.deservesGateway(error) || !await tryProvidePip(this.context)) throw error;
    }
    return relayed();
  }

  /** Runs `work` with a uv whose only index is the gateway. */
  relay<T>(
    requirements: Requirement[],
    errand: Errand,
    work: (uv: RunUv) => Promise<T>,
  ): Promise<T> {
    refuseRemote(requirements, this.context.network);
    const urls = requirements.map(({ url }) => url);
    return this.gateway.serve(errand, (env) => work(this.relayed(urls, env)));
  }
}
