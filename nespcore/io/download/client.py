"""One query over HTTP, with its waits and retries."""

import datetime
import ipaddress
import re
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, IncompleteRead
from ssl import SSLCertVerificationError
from time import monotonic, sleep, time
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener
from xml.parsers import expat

from ..._errors import InputError
from ..._version import __version__
from .services import Service

MOST_FAILURES = 8  # in a row
LONGEST_WAIT = 3600  # seconds
# In place of an answer: the service refused for size, or failed in a way that size may explain.
TOO_LARGE, TOO_HEAVY = b"too large", b"too heavy"
BLANK = b"blank"  # status 200 and no content: "no events" from some services, a fault in others
EVENT = re.compile(rb"<(?:\w+:)?event[\s>]")
_NO_TRUSTED_ISSUER = (2, 19, 20, 21)  # OpenSSL's codes
_PAUSE = 0.25  # seconds between queries, as the services are shared
_MOST_TIMEOUTS = 10  # how long an answer that keeps trickling in may take
_MOST_BYTES = 1 << 29
_TRY_LATER = (408, 429, 500, 502, 503, 504)
_MAY_BE_OVERLOAD = (500, 502, 504)
_SAYS_TOO_LARGE = re.compile(rb"(?i)exceeds? .{0,30}limit|too (many (events|results)|much data)")


class _Setback(Exception):
    """A failure that may pass. A heavy one may come from the size of the answer."""

    def __init__(
        self, cause: str, *, is_heavy: bool = False, wait: float = 0, status: int = 0
    ) -> None:
        super().__init__(cause)
        self.is_heavy, self.wait, self.status = is_heavy, wait, status


class Client:
    def __init__(self, service: Service, timeout: float, on_wait: Callable[[str], None]) -> None:
        self._service, self._timeout, self._on_wait = service, timeout, on_wait
        self._opener = build_opener(ProxyHandler({} if _is_loopback(service.base) else None))
        self._opener.addheaders = [("User-Agent", f"nespcore/{__version__}")]
        self._failures, self._pause = 0, 0.0

    def get(self, url: str, *, can_split: bool) -> bytes:
        """Whole QuakeML, empty bytes for no events, `BLANK`, `TOO_LARGE` or `TOO_HEAVY`."""
        answer = self._answer(url, can_split)
        # The standard's word for "no events" is 204. Any other is believed only when repeated.
        if answer not in (b"", TOO_LARGE, TOO_HEAVY) and not EVENT.search(answer):
            if answer == BLANK:
                self._wait(2)
            return self._answer(url, can_split)
        return answer

    def _wait(self, seconds: float) -> None:
        self._pause = seconds
        self._on_wait(f"waiting {seconds:.0f} s for {self._service.name}")

    def _answer(self, url: str, can_split: bool) -> bytes:
        name = self._service.name
        while True:
            sleep(self._pause)
            try:
                answer = self._ask(url)
            except _Setback as setback:
                self._failures += 1
                if self._failures >= MOST_FAILURES:
                    raise ConnectionError(
                        f"{name} failed {MOST_FAILURES} times in a row. The last time: {setback}."
                    ) from None
                if setback.wait > LONGEST_WAIT:
                    raise ConnectionError(
                        f"{name} asks for a wait of {setback.wait:,.0f} s, which is past the "
                        f"limit of {LONGEST_WAIT:,} s ({setback})."
                    ) from None
                self._wait(max(setback.wait, min(2**self._failures, 60)))
                # A 503 says "busy", but the USGS also sends it when a long period fails.
                is_heavy = setback.is_heavy or (setback.status == 503 and self._failures > 1)
                if is_heavy and can_split:
                    return TOO_HEAVY
            else:
                self._failures, self._pause = 0, _PAUSE
                return answer

    def _ask(self, url: str) -> bytes:
        try:
            with self._opener.open(url, timeout=self._timeout) as response:
                if response.status == 204:
                    return b""
                if response.status != 200:
                    raise _Setback(f"HTTP {response.status}, which is no whole answer")
                body = self._body(response)
        except HTTPError as refusal:
            with refusal:
                self._raise_unless_too_large(refusal)
            return TOO_LARGE
        except URLError as error:
            if isinstance(error.reason, SSLCertVerificationError):
                raise ConnectionError(
                    f"The certificate of {self._service.name} cannot be verified: {error.reason}. "
                    f"{_certificate_remedy(error.reason)}"
                ) from None
            raise _Setback(f"no connection ({error.reason})") from None
        except TimeoutError:
            raise _Setback(f"it timed out, at timeout={self._timeout:g} s", is_heavy=True) from None
        except (OSError, HTTPException) as error:
            raise _Setback(f"the connection broke ({error!r:.100})", is_heavy=True) from None
        if body is None:
            return TOO_LARGE
        if not body:
            return BLANK
        _check_whole(body)
        return body

    def _body(self, response: HTTPResponse) -> bytes | None:
        # Without a stated length, nothing tells an empty answer from a broken connection.
        is_framed = response.length is not None or response.chunked
        body, deadline = bytearray(), monotonic() + _MOST_TIMEOUTS * self._timeout
        while block := response.read1(1 << 20):
            body += block
            if len(body) > _MOST_BYTES:
                return None
            if monotonic() > deadline:
                raise TimeoutError
        if response.length or not (is_framed or body.strip()):
            raise IncompleteRead(bytes(body), response.length)
        return bytes(body).strip()

    def _raise_unless_too_large(self, refusal: HTTPError) -> None:
        try:
            text = refusal.read(1 << 14)
        except (OSError, HTTPException):
            text = b""
        code, said = refusal.code, _excerpt(text)
        if code == 413 or (code == 400 and _SAYS_TOO_LARGE.search(text)):
            return
        cause = f"HTTP {code}, {said!r}" if said else f"HTTP {code}"
        if code in _TRY_LATER:
            wait = _retry_after(refusal.headers.get("Retry-After", ""))
            raise _Setback(cause, is_heavy=code in _MAY_BE_OVERLOAD, wait=wait, status=code)
        if code == 404:
            raise InputError(f"There is no event service at {self._service.address}: {cause}.")
        kind = InputError if code == 400 else ConnectionError
        raise kind(f"{self._service.name} refused the query {refusal.url}: {cause}.")


def _certificate_remedy(error: SSLCertVerificationError) -> str:
    if getattr(error, "verify_code", None) not in _NO_TRUSTED_ISSUER:
        return "Check the address, and this computer's date."
    return (
        "Python may have no root certificates. On macOS, run 'Install Certificates.command' in "
        "Python's folder under Applications. Elsewhere, or behind a proxy that inspects traffic, "
        "set SSL_CERT_FILE to a file of the certificates to trust."
    )


def _check_whole(body: bytes) -> None:
    head = body[:4096]
    if b"<!DOCTYPE" in head or not re.search(rb"<(\w+:)?quakeml\b", head):
        raise _Setback(
            f"the answer is not QuakeML, but {_excerpt(head)!r}",
            is_heavy=bool(_SAYS_TOO_LARGE.search(head)),
        )
    try:
        # Latin-1 takes any byte, so only the structure is judged.
        expat.ParserCreate("iso-8859-1").Parse(body[body.index(b"<") :], True)
    except expat.ExpatError as error:
        raise _Setback(f"the answer is cut or damaged ({error})", is_heavy=True) from None


def _excerpt(text: bytes) -> str:
    return " ".join(re.sub(r"<[^<>]*>", " ", text.decode(errors="replace")).split())[:200]


def _retry_after(header: str) -> float:
    """The header holds seconds, or a date."""
    if re.fullmatch(r"[0-9]+(\.[0-9]*)?", header.strip()):
        return float(header)
    try:
        date = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return date.replace(tzinfo=date.tzinfo or datetime.UTC).timestamp() - time()


def _is_loopback(url: str) -> bool:
    """A proxy would take such an address for its own."""
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
