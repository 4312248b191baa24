// The program of each thread that file_batch.ts starts. The build bundles it apart.

import { take, type Task } from "./file_tasks.ts";

addEventListener("message", (event) => {
  for (const task of (event as MessageEvent<Task[]>).data) take(task);
});
