environments:
  default:
    node_version: "22"
    packages: [flask>=3]
