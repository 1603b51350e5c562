"""Checking a certificate of either kind: for one equation, or a scheme for a whole rule."""

from .kernel import checker
from .kernel.certificate import Certificate, is_scheme
from .kernel.claim import Checked
from .kernel.schemes.checker import Claim, check_scheme


def check(certificate: Certificate) -> Checked | Claim:
    """What a certificate or a scheme shows. Raises an `InputError` unless it holds.

    >>> import zhx
    >>> check(zhx.prove(zhx.parse("Z()", 3), zhx.parse("sqrt^2", 3)).certificate).verdict
    'proved'
    """
    return check_scheme(certificate) if is_scheme(certificate) else checker.check(certificate)
