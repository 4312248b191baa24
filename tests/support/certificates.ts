import { which } from "./machine.ts";
import type { Sandbox } from "./sandbox.ts";

export const NEEDS_OPENSSL = !which("openssl") && "needs openssl";

/** Writes a company's root as ca.pem, and returns a certificate for localhost that it has signed. */
export async function companyCertificate(box: Sandbox) {
  const request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
  await box.sh(
    `${request} -subj /CN=company -keyout ca.key -out ca.pem -addext keyUsage=keyCertSign
    ${request} -subj /CN=index -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key \
      -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE`,
  );
  return { cert: box.read("cert.pem"), key: box.read("key.pem") };
}
