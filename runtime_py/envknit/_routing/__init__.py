"""The core: who asks for a module, and which unit answers. See `docs/runtime.md`."""
