"""Makes the import system answer by caller. `docs/runtime.md` explains the design."""
