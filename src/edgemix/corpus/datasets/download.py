"""Getting a corpus, and checking that it is the one meant."""

import errno
import hashlib
import http.client
import os
import re
import shutil
import ssl
import subprocess
import sys
import sysconfig
import tempfile
import time
import tomllib
import urllib.error
import urllib.request
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.base.files import PathLike, copy
from edgemix.corpus.io.archives import Member

_OFFLINE_REMEDY = "check the network, or set this corpus's `path` to a copy on disk"
_PAUSES = (1.0, 2.0, 4.0)  # seconds before each retry
# pip retries failed connections itself, but not a transfer that breaks off.
_BROKEN_TRANSFER = re.compile(
    r"is invalid\.|DO NOT MATCH THE HASHES|IncompleteRead|incomplete-download|ProtocolError"
    r"|ReadTimeoutError"
)


class _DownloadError(Exception):
    def __init__(self, reason: object, passing: bool) -> None:
        super().__init__(reason)
        self.passing = passing


def _retrying(attempt: Callable[[], None], label: str) -> None:
    for pause in (*_PAUSES, None):
        try:
            return attempt()
        except _DownloadError as error:
            if pause is None or not error.passing:
                message = f"cannot download {label} ({error}); {_OFFLINE_REMEDY}"
                raise EdgemixError(message) from None
            time.sleep(pause)
    return None


def _may_pass(error: Exception) -> bool:
    """Whether another try could end differently."""
    if isinstance(error, urllib.error.HTTPError):
        return error.code in (408, 429) or error.code >= 500
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    lasting = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)
    if isinstance(cause, (*lasting, ssl.SSLCertVerificationError, http.client.InvalidURL)):
        return False
    return isinstance(cause, OSError | http.client.HTTPException)


def download_url(url: str, destination: Path) -> None:
    """Save what is at `url`. A fault that may pass gets a few more tries."""

    def attempt() -> None:
        try:
            request = urllib.request.Request(url, headers={"User-Agent": "edgemix"})
            with urllib.request.urlopen(request, timeout=60) as reply:
                with destination.open("wb") as file:
                    shutil.copyfileobj(reply, file)
                if getattr(reply, "length", None):  # bytes that the server promised and never sent
                    raise OSError("the transfer broke off")
        except (OSError, ValueError, http.client.HTTPException) as error:
            if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
                raise EdgemixError(f"cannot save {url}: the disk is full; make room") from None
            raise _DownloadError(error, _may_pass(error)) from None

    _retrying(attempt, url)


def _outside_pip() -> list[str]:
    """A command that runs pip for an environment that has none, and installs nothing in it."""
    # Python carries pip as a wheel, which runs as it is. Linux distributions move it.
    bundled = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")
    for folder in filter(None, (bundled, sysconfig.get_config_var("WHEEL_PKG_DIR"))):
        for wheel in Path(folder).glob("pip-*.whl"):
            return [sys.executable, str(wheel / "pip")]
    for name, *arguments in (["uv", "tool", "run", "pip"], ["pip3"], ["pip"]):
        if program := shutil.which(name):
            return [program, *arguments]
    raise EdgemixError(
        "cannot download a wheel without pip or uv; install one, "
        "or set this corpus's `path` to a copy on disk"
    )


def _uv_settings() -> Iterator[dict[str, Any]]:
    """uv's tables of settings, the strongest first."""
    user = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
    folders = [Path.cwd(), *Path.cwd().parents]
    files = [folder / name for folder in folders for name in ("uv.toml", "pyproject.toml")]
    files += [Path(user, "uv/uv.toml"), Path("/etc/uv/uv.toml")]
    if chosen := os.environ.get("UV_CONFIG_FILE"):
        files = [Path(chosen)]
    elif os.environ.get("UV_NO_CONFIG", "").lower() in ("1", "true"):
        files = []
    for file in files:
        try:
            table = tomllib.loads(file.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            continue
        if file.name == "pyproject.toml":
            table = table.get("tool", {}).get("uv", {})
        yield from (table.get("pip", {}), table)


def _uv_indexes() -> dict[str, str]:
    """The indexes that uv is set to use, as pip's variables."""

    def listed(*names: str) -> list[str]:
        entries = (entry for name in names for entry in os.environ.get(name, "").split())
        return [re.sub(r"^[\w.-]+=", "", entry) for entry in entries]  # name=address

    main = listed("UV_DEFAULT_INDEX", "UV_INDEX_URL")
    extra = listed("UV_INDEX", "UV_EXTRA_INDEX_URL")
    for table in _uv_settings():
        for index in table.get("index", []):
            if "url" in index and not index.get("explicit"):
                (main if index.get("default") else extra).append(index["url"])
        main += [table["index-url"]] if "index-url" in table else []
        extra += table.get("extra-index-url", [])
    found = {"PIP_INDEX_URL": main[:1], "PIP_EXTRA_INDEX_URL": extra}
    return {name: " ".join(addresses) for name, addresses in found.items() if addresses}


def download_wheel(requirement: str, destination: Path) -> None:
    """Save a PyPI wheel. It is read as a zip file, and never installed or run."""
    if find_spec("pip"):
        pip, env = [sys.executable, "-m", "pip"], None
    else:
        pip, env = _outside_pip(), _uv_indexes() | dict(os.environ)
    # Only the data is used, so a fixed Python version gives everyone the same file.
    options = ["--no-deps", "--only-binary=:all:", "--python-version=3.12", "--retries=3"]

    def attempt() -> None:
        with tempfile.TemporaryDirectory() as folder:
            command = [*pip, "download", *options, "-d", folder, requirement]
            result = subprocess.run(command, capture_output=True, text=True, check=False, env=env)
            if result.returncode != 0:
                errors = [line for line in result.stderr.splitlines() if line.startswith("ERROR")]
                reason = (errors or result.stderr.splitlines() or ["pip failed"])[-1]
                raise _DownloadError(reason, bool(_BROKEN_TRANSFER.search(result.stderr)))
            copy(next(Path(folder).glob("*.whl")), destination)

    _retrying(attempt, requirement)


def compare_checksums(label: str, key: str, actual: str, expected: str | None) -> None:
    """Refuse content that is not what the config's `key` says."""
    if expected is not None and actual != expected.lower():
        raise EdgemixError(
            f"wrong checksum for {label}: got {actual}, expected {expected}; "
            f"get a fresh copy, or correct `{key}` in the config"
        )


def verify_file(path: PathLike, expected: str | None, label: str) -> None:
    """Check a file's SHA-256, if one is expected."""
    if expected is None:
        return
    if Path(path).is_dir():
        raise EdgemixError(f"{label} is a folder, but `sha256` is a file's; give the file itself")
    with open(path, "rb") as file:
        compare_checksums(
            label, "sha256", hashlib.file_digest(file, "sha256").hexdigest(), expected
        )


class ContentChecksum:
    """The SHA-256 of the files read, joined. Unlike an archive's, it survives repacking."""

    def __init__(self) -> None:
        self._digest = hashlib.sha256()

    def watch(self, members: Iterable[Member]) -> Iterator[Member]:
        """Pass `members` on, hashing each."""
        for member in members:
            with tempfile.SpooledTemporaryFile(1 << 22) as spool:
                while block := member.stream.read(1 << 20):
                    self._digest.update(block)
                    spool.write(block)
                spool.seek(0)
                yield Member(member.label, spool)

    def verify(self, expected: str | None, label: str) -> str:
        """Check the checksum, if one is expected, and return it."""
        compare_checksums(label, "content_sha256", self._digest.hexdigest(), expected)
        return self._digest.hexdigest()
