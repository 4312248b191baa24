import { which } from "./machine.ts";
import { type Sandbox, succeeded } from "./sandbox.ts";

export const NEEDS_OPENSSL = !which("openssl") && "needs openssl";

/** Writes a company's root as ca.pem, and returns a certificate for localhost that it has signed. */
export async function companyCertificate(box: Sandbox) {
  box.write("openssl.cnf", "");
  const request =
    "req -config openssl.cnf -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
  const subjects = [
    "/CN=company -keyout ca.key -out ca.pem -addext keyUsage=keyCertSign -addext basicConstraints=critical,CA:TRUE",
    "/CN=index -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE",
  ];
  for (const subject of subjects) {
    succeeded(
      await box.exec([which("openssl")!, ...`${request} -subj ${subject}`.split(" ")]),
      "openssl",
    );
  }
  return { cert: box.read("cert.pem"), key: box.read("key.pem") };
}
