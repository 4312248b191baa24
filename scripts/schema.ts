// Writes the JSON Schema of envknit.yaml, for editors.

import { jsonSchemaText } from "../src/project/config/schema.ts";

Deno.writeTextFileSync(new URL("../docs/envknit.schema.json", import.meta.url), jsonSchemaText());
