import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { journal } from "./loopback.js";

/** Lets the test server finish whatever it holds at this gate. */
export function open(gate) {
  writeFileSync(join(journal, `gate-${gate}`), "");
}
