// A real package index on loopback, which can be told to misbehave.

import { normalizeName } from "../../src/packaging/names.ts";
import { type Dist, sha256 } from "./wheels.ts";

export class Index {
  readonly requests: string[] = [];
  /** The programs that asked, such as `uv` and `pip`. The gateway counts as pip. */
  readonly clients = new Set<string>();
  /** Answers in the index's place, or returns undefined to let it answer. */
  intercept: (path: string, request: Request) => Response | Promise<Response> | undefined = () =>
    undefined;
  /** `user:password` */
  password?: string;
  listsHashes = true;
  readonly origin: string;
  readonly url: string;
  private readonly files = new Map<string, Dist>();
  private readonly byName = new Map<string, Set<string>>();
  private readonly stop = new AbortController();
  private readonly server: Deno.HttpServer<Deno.NetAddr>;

  constructor(dists: Dist[], tls?: { cert: string; key: string }) {
    this.add(...dists);
    const options = {
      hostname: "127.0.0.1",
      port: 0,
      signal: this.stop.signal,
      onListen() {},
      onError: () => new Response(null, { status: 500 }),
    };
    this.server = Deno.serve({ ...options, ...tls }, (request) => this.answer(request));
    this.origin = `${tls ? "https://localhost" : "http://127.0.0.1"}:${this.server.addr.port}`;
    this.url = `${this.origin}/simple`;
  }

  add(...dists: Dist[]) {
    for (const dist of dists) {
      const name = normalizeName(dist.name);
      this.files.set(dist.file, dist);
      this.byName.set(name, (this.byName.get(name) ?? new Set()).add(dist.file));
    }
  }

  private answer(request: Request) {
    const path = decodeURIComponent(new URL(request.url).pathname);
    this.requests.push(path);
    this.clients.add(request.headers.get("user-agent")?.split("/")[0] ?? "");
    if (this.password && request.headers.get("authorization") !== `Basic ${btoa(this.password)}`) {
      return new Response("", { status: 401, headers: { "www-authenticate": "Basic" } });
    }
    const [, kind, name = ""] = path.split("/");
    const file = kind === "files" && this.files.get(name);
    const links = kind === "simple" && [...this.byName.get(name) ?? []].map((each) => {
      const hash = this.listsHashes ? `#sha256=${sha256(this.files.get(each)!.bytes)}` : "";
      return `<a href="/files/${encodeURIComponent(each)}${hash}" ${
        this.files.get(each)!.attributes ?? ""
      }>${each}</a>`;
    });
    const page = { headers: { "content-type": "text/html", "cache-control": "no-cache" } };
    return this.intercept(path, request) ??
      (file
        ? new Response(file.bytes as BodyInit)
        : links && links.length > 0
        ? new Response(`<!DOCTYPE html><html><body>${links.join("\n")}</body></html>`, page)
        : new Response("", { status: 404 }));
  }

  async close() {
    this.stop.abort();
    await this.server.finished;
  }
}
