import assert from "node:assert/strict";
import { which } from "../support/machine.ts";
import { succeeded, test } from "../support/sandbox.ts";
import { needsPosix } from "../support/system.ts";

const SHELLS = {
  bash: {
    flags: ["--norc", "-c"],
    load: 'eval "$(envknit init-shell --shell bash)"; PYTHON3=own; PS1="> "',
    state: 'env | grep -v ^_= | sort; echo "$PS1 ${PYTHON3-}"',
  },
  zsh: {
    flags: ["-fc"],
    load: 'eval "$(envknit init-shell --shell zsh)"; PYTHON3=own; PS1="> "',
    state: 'env | grep -v ^_= | sort; echo "$PS1 ${PYTHON3-}"',
  },
  fish: {
    flags: ["--no-config", "-c"],
    load: "envknit init-shell | source; set -g PYTHON3 own",
    state: "env | sort; echo $PYTHON3",
  },
};

/** Prints what the shell offers at the end of `$LINE`. zsh completes only on a terminal. */
const COMPLETERS = {
  bash:
    'eval "$(envknit completions bash)"; read -ra COMP_WORDS <<<"$LINE"; COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _envknit_complete; echo "${COMPREPLY[@]}"',
  zsh: `zmodload zsh/zpty; zpty shell zsh -fi
    zpty -w shell 'eval "$(envknit completions zsh)"; envknit() { echo "got:\${@[-1]}:end"; }; echo re""ady'
    zpty -r shell out '*ready*'; zpty -w shell "$LINE"$'\\t'; zpty -r shell out '*got:*:end*'; out=\${out##*got:}; echo \${out%%:end*}`,
  fish: 'envknit completions fish | source; complete --do-complete "$LINE"',
};

for (const [shell, { flags, load, state }] of Object.entries(SHELLS)) {
  const skip = needsPosix(shell) || !which(shell) && `${shell} is not installed`;

  test(`${shell} activates an environment, and restores itself exactly`, { skip }, async (box) => {
    // Nothing in the store's path may run.
    const store = `${box.root}/it's $(touch pwned) \`touch pwned\` "\\ store`;
    box.seed(store);
    box.configure({ default: { packages: ["app"] }, old: { packages: ["app==1.0"] } });
    const script = [
      load,
      state,
      "echo '==='",
      "envknit-activate",
      "app",
      "envknit-activate old",
      "app",
      "python -m lib",
    ];
    script.push(
      "envknit-activate nothing",
      "echo $ENVKNIT_ENV",
      "envknit-deactivate",
      "envknit-deactivate",
      "echo '==='",
      state,
    );
    const env = { ENVKNIT_HOME: store, PYTHON: "it's $mine" };
    const { stdout } = succeeded(
      await box.exec([which(shell)!, ...flags, script.join("\n")], { env }),
      shell,
    );
    const [before, active, after] = stdout.split("===\n");
    assert.equal(active, "app 2.0\napp 1.0\nlib 1.0\nold\n");
    assert.equal(after, before);
    assert.ok(!box.has("pwned"));
  });

  test(`${shell} completes commands, flags, environments and packages`, { skip }, async (box) => {
    box.configure({ default: { packages: ["tool"] }, legacy: {} });
    await box.ok("lock");
    const cases = {
      "store cle": "cleanup",
      "install --fro": "--frozen",
      "run --env le": "legacy",
      "why hel": "helper",
    };
    for (const [line, expected] of Object.entries(cases)) {
      const script = COMPLETERS[shell as keyof typeof COMPLETERS];
      const { stdout } = await box.exec([which(shell)!, ...flags, script], {
        env: { LINE: `envknit ${line}`, TERM: "xterm" },
      });
      assert.equal(stdout.trim(), expected);
    }
  });
}
