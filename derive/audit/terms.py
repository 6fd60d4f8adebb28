"""The former home of `Terms`, until derive/written/parser.py imports it from the kernel."""

from derive.audit.kernel import Terms as Terms
