// Keeps credentials out of the lock and the output.

const USER_INFO = /([a-z][a-z0-9+.-]*:\/\/)([^/\s]*)@/gi;
const secrets = new Set<string>();

/**
 * Removes the user and password from every URL in `text`. An ssh user is an address, so it stays.
 */
export function stripCredentials(text: string): string {
  return text.replace(
    USER_INFO,
    (whole, scheme: string, info: string) =>
      scheme.endsWith("ssh://") && !info.includes(":") ? whole : scheme,
  );
}

/** Hides `secret` from now on, also where a backend prints it outside a URL. */
export function rememberSecret(secret: string): void {
  // Masking a shorter one would garble ordinary words.
  if (secret.length >= 8) secrets.add(secret);
}

export function redact(text: string): string {
  let safe = stripCredentials(text);
  for (const secret of secrets) safe = safe.replaceAll(secret, "****");
  return safe;
}
