"""Fetch the word list from a SCOWL release."""

import hashlib
import io
import tarfile
from http.client import HTTPException
from urllib.request import urlopen

from dsom._base.errors import InputError

_LARGEST_ARCHIVE = 2**27


def download_words(url: str, sha256: str, member: str) -> list[str]:
    """The lines of a member of the archive. All is in memory, so a failure leaves nothing."""
    try:
        with urlopen(url, timeout=60) as response:
            archive = response.read(_LARGEST_ARCHIVE)
    except (OSError, HTTPException) as error:
        raise InputError(
            f"Could not download {url}: {error}. Set scowl: url: to null for the included copy."
        ) from None
    if (digest := hashlib.sha256(archive).hexdigest()) != sha256.lower():
        raise InputError(
            f"The SHA-256 of {url} is {digest}, not {sha256}. The download is damaged or is "
            f"another release: try again, or correct scowl: sha256:."
        )
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        for entry in tar:
            if f"/{entry.name}".endswith(f"/{member}") and (file := tar.extractfile(entry)):
                return file.read().decode("latin-1").split()
    raise InputError(f"{url} holds no {member}. Correct scowl: member:.")
