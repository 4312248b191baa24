"""Workers: a package in a process of its own, used through proxies."""
