// What copying from a web page or a chat leaves in a config, in words that name the cause.

export interface Complaint {
  message: string;
  hint: string;
}

type Format = "YAML" | "TOML";

/** Characters that look like a space, or like nothing, as the inside of a character class. */
export const ODD = "\\u00a0\\u2000-\\u200d\\u202f\\u205f\\u2060\\u3000\\ufeff";
export const FENCE = /^ *(?:```|~~~)/gm;

export function aboutFence(format: Format): Complaint {
  return {
    message: `this line is a Markdown code fence, which is no part of ${format}`,
    hint: "keep only the lines between the two fences",
  };
}

export function aboutOddSpace(character: string, format: Format): Complaint {
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  const kind = /00A0|202F|2007/.test(code)
    ? "a no-break space"
    : /200[B-D]|2060|FEFF/.test(code)
    ? "an invisible character"
    : "a typographic space";
  return {
    message: `this line has ${kind} (U+${code}), which ${format} does not take for a space`,
    hint:
      "delete it, and type a plain space where one belongs; it comes with text copied from a web page",
  };
}
