"""Writing a run's certificate, whole or not at all."""

from collections.abc import Callable
from pathlib import Path

from solvers.atomic import atomic_write
from solvers.certificates.certificate import Certificate


def write_certificate(
    certificate: Certificate, path: Path, progress: Callable[[float], object] | None = None
) -> str:
    """Returns what to tell the user."""
    with atomic_write(path) as temporary:
        certificate.write(temporary, progress=progress)
    return f"Wrote the certificate {path}. {certificate.text}"
