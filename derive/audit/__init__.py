"""The auditor: the kernel, and what a certificate needs around it. Standard library only."""
