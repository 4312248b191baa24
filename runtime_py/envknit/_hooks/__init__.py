"""Makes the import system ask the core: `sys.modules`, the finder and the import locks."""
