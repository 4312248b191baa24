// Keeps credentials out of the lock and the output.

const USER_INFO = /([a-z][a-z0-9+.-]*:\/\/)([^/\s]*)@/gi;
/** Each secret, with the variable that gave it, if one did. */
const secrets = new Map<string, string | undefined>();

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
export function rememberSecret(secret: string, variable?: string): void {
  // A variable may hold a whole URL, which tools print without its login and its last slash.
  const bare = stripCredentials(secret).replace(/\/+$/, "");
  for (const spelling of [secret, bare, encodeURIComponent(secret)].filter(Boolean)) {
    secrets.set(spelling, secrets.get(spelling) ?? variable);
  }
}

function replaceSecrets(text: string, mask: (secret: string, variable?: string) => string): string {
  for (const [secret, variable] of secrets) {
    if (!text.includes(secret)) continue;
    // Masking a short one everywhere would garble ordinary words, so it has to be a part of a URL.
    const pattern = secret.length >= 8
      ? secret
      : new RegExp(`(?<=://\\S*[/=:]|://)${RegExp.escape(secret)}(?![\\w.-])`, "g");
    text = text.replaceAll(pattern, () => mask(secret, variable));
  }
  return text;
}

/** `url` with `${NAME}` in the place of each value that was read from a variable. */
export function withVariables(url: string): string {
  return replaceSecrets(url, (secret, variable) => variable ? `\${${variable}}` : secret);
}

/** Whether a URL of the network holds the value of a variable. */
export function holdsSecret(url: string): boolean {
  return !/^(\w+\+)?file:/i.test(url) && withVariables(url) !== url;
}

export function redact(text: string): string {
  // Advice on how to write a login has to stay readable, and holds no secret.
  const safe = text.replace(
    USER_INFO,
    (whole, _, info: string) => /^user:\$\{\w+\}$/.test(info) ? whole : stripCredentials(whole),
  );
  return replaceSecrets(safe, () => "****");
}
