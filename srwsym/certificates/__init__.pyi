from ._points import CENTRE_BITS, Claim
from ._write import certificate, certificate_text, require_certifiable

__all__ = ["CENTRE_BITS", "Claim", "certificate", "certificate_text", "require_certifiable"]
