"""Cytoscape.js, which draws the editor's canvas. Its makers' npm package is fetched once."""

import os
import tarfile
from pathlib import Path

from ....db.local import downloads

_VERSION = "3.35.1"
_PIN = downloads.Pin(
    f"cytoscape/-/cytoscape-{_VERSION}.tgz",
    1_413_502,
    "50e442572bcfb79abd1e373f204b9dc2a9ff8955ec0ed97ce829f2ec61c78248",
)
_MEMBER = "package/dist/cytoscape.esm.min.mjs"


def _registry() -> str:
    from packageurl.contrib.purl2url import get_download_url

    return str(get_download_url(f"pkg:npm/cytoscape@{_VERSION}")).removesuffix(f"/{_PIN.path}")


def fetch() -> Path:
    """The library as a JavaScript module, alone in its folder. The cache is used if it has it."""
    folder = downloads.cache(f"cytoscape-{_VERSION}")
    source = downloads.Source(f"Cytoscape.js {_VERSION}", "ZHX_NPM_MIRROR", _registry)
    downloads.fetch(source, [_PIN], folder)
    with tarfile.open(folder / _PIN.name) as package:
        member = package.extractfile(_MEMBER)
        assert member
        content = member.read()
    module = folder / "module" / f"cytoscape-{_VERSION}.js"
    if not module.is_file() or module.read_bytes() != content:
        module.parent.mkdir(exist_ok=True)
        partial = folder / f"module-{os.getpid()}.part"
        partial.write_bytes(content)
        partial.replace(module)
    return module
