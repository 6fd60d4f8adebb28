"""The Java-like calculus: `.coe` text in, derivations out."""
