# The host needs nothing. Each plugin has an environment of its own name.
environments:
  default:
    packages: []
  invoices:
    packages: [marshmallow==3.26.1]
  shipments:
    packages: [marshmallow==4.0.0]
