"""This calculus's part of a certificate."""
