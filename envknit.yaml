# The Python tools that check and test this repository.
environments:
  default:
    python_version: ">=3.10"
    dev_packages:
      - fusepy # for the disk that ignores case, in `task platforms`
      - hypothesis
      - mypy
      - packaging
      - pip
      - pytest
      - pytest-xdist
      - pyyaml
      - ruff
      - uv
