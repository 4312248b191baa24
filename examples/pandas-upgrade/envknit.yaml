environments:
  default:
    packages: []
  old:
    python_version: ">=3.11,<3.14"
    packages: [pandas==2.2.3]
  new:
    python_version: ">=3.11,<3.14"
    packages: [pandas==3.0.0]
