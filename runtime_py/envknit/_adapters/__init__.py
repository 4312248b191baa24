"""What other libraries need in order to work with several versions, one file for each.

`_hooks/adapting.py` loads a file when its library is loaded, and calls its `adapt(module)`. That
can happen under the import lock, so the top of a file imports only what is loaded by then.
`for_metadata.py` has no `adapt`: the finder loads it when it is asked for distributions.
"""
