"""Confirms the certificates of rpcd-verify. It uses the standard library alone, and nothing of rpcd_verify.

The folder `arguments` says why acceptance is a proof: read that first. docs/certificates.md has the format.
"""

from rpcd_checker.command import main
from rpcd_checker.report import check

__all__ = ["check", "main"]
