// Generated configs, with the words that YAML is most likely to misread.

import fc from "fast-check";
import { parseYaml } from "../../src/project/syntax/yaml.ts";

export const read = (text: string) => JSON.parse(JSON.stringify(parseYaml(text, "f").data));

export const word = fc.constantFrom(
  "httpx",
  "a[b,c]>=1,<2",
  "3.10",
  "no",
  "x; os_name == 'a'",
  "é #1",
  "./p",
  "a @ https://h/a.zip",
  "- x",
  "",
);
export const item = fc.oneof(
  word,
  fc.record({ name: word, extras: fc.array(word, { maxLength: 2 }) }),
);
export const environments = fc.dictionary(
  fc.constantFrom("default", "py3.10", "with space"),
  fc.record({ packages: fc.array(item, { maxLength: 3 }), python_version: word }, {
    requiredKeys: [],
  }),
);
