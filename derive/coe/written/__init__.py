"""What it takes to audit written derivations of this calculus."""
