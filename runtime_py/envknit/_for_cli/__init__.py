"""The executable runs these checks in a Python, since only the runtime knows their answers."""
