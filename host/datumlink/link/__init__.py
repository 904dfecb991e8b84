"""The serial link: ports, the REPL and the console protocol."""
