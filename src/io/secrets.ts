// Finds the secrets that a script or an address may hold, so that links and messages can leave them out.

/** What stands in a secret's place. */
export const REDACTED = 'REDACTED';

const SECRET_PARAMETER = String.raw`fs\.(?:[\w.-]{0,200}?(?:(?:access|secret|encryption)\.key|awsAccessKeyId|awsSecretAccessKey|token|secret|password)|azure\.(?:sas|account\.key)[\w.-]*|http\.header\.[\w.-]+)`;
const SECRET_FIELD = String.raw`(?:[\w-]{0,30}(?:signature|credential|token|secret|password|api[_-]?key|subscription-key)|sig|key|AWSAccessKeyId|GoogleAccessId|delegation|header\.[\w-]+|cookie|proxyuserpwd)`;

/** In each, group `lead` is kept and the rest of the match is the secret. */
const PATTERNS = [
  // Hadoop's parameters. The value may be the next string of a || or a concat().
  String.raw`(?<lead>\b${SECRET_PARAMETER}[ \t]*=[ \t]*(?:['"]\s*(?:\|\||,)\s*['"])?)(?:\\.|[^;'"\n\\])+`,
  // A password. An Amazon secret key in that place may hold a slash.
  String.raw`(?<lead>\bs3[an]?://)[^\s'"/:@]+:[^\s'"@]+(?=@)`,
  String.raw`(?<lead>://[^\s'"/:?#]*:)[^\s'"/?#]+(?=@)`,
  // A token in the user's place.
  String.raw`(?<lead>\bhttps?://)[^\s'"/:?#@]+(?=@[^\s'"/:?#@]*(?::\d+)?(?:[\s'"/?#]|$))`,
  String.raw`(?<lead>(?:[?&]|['"](?=sig=))${SECRET_FIELD}=)[^\s'"&#,}]+`,
  // The same inside the escaped address of /vsicurl?url=.
  String.raw`(?<lead>%(?:3F|26)${SECRET_FIELD}%3D)(?:(?!%26)[^\s'"&#,}])+`,
  String.raw`(?<lead>%3A%2F%2F[\w.~-]*%3A)(?:(?!%2F)[^\s'"&])+(?=%40)`,
].map((source) => new RegExp(source, 'gi'));

function replaceSecrets(text: string, replace: (secret: string) => string): string {
  return PATTERNS.reduce(
    (rest, pattern) => rest.replace(pattern, (match, lead: string) => lead + replace(match.slice(lead.length))),
    text,
  );
}

/** The text with each key, token, password and signature replaced by `REDACTED`. */
export function redactSecrets(text: string): string {
  return replaceSecrets(text, () => REDACTED);
}

/** As `redactSecrets`, but with a star for each character, so that offsets into the text still hold. */
export function maskSecrets(text: string): string {
  return replaceSecrets(text, (secret) => '*'.repeat(secret.length));
}
