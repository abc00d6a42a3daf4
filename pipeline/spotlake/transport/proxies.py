"""Which proxy a request takes. Addresses are read as curl reads them, and no message repeats one."""

import ipaddress
import re
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies_environment

_SCHEMES = ("http", "https", "socks5", "socks5h")
_PORTS = {"http": 80, "https": 443}


def split_proxy(address: str) -> tuple[str, tuple[str, str] | None]:
    """The server, and the user and password. Without a scheme it is an HTTP proxy."""
    match = re.fullmatch(r"(?:(\w+)://)?(?:(.*)@)?([^@]*)", address.strip(), re.DOTALL)
    assert match
    scheme, server = (match[1] or "http").lower(), match[3].rstrip("/")
    if scheme not in _SCHEMES:
        raise ValueError(f"its scheme must be one of {', '.join(_SCHEMES)}")
    port = re.fullmatch(r"(?:[\w.-]+|\[[\da-fA-F:.]+\])(?::(\d{1,5}))?", server, re.ASCII)
    if not port or int(port[1] or 0) > 65535:
        raise ValueError("it must be an address such as http://user:password@host:port")
    user, _, password = (match[2] or "").partition(":")
    return f"{scheme}://{server}", (unquote(user), unquote(password)) if match[2] else None


def _is_exempt(entry: str, host: str, port: int) -> bool:
    """An entry of no_proxy: `*`, a domain, an address or a network, any of them with a port."""
    entry = entry.strip().lower().rpartition("://")[2].rstrip("/")
    if with_port := re.fullmatch(r"(\[.*\]|[^:]*):(\d+)", entry):
        entry = with_port[1] if int(with_port[2]) == port else ""
    try:
        return ipaddress.ip_address(host) in ipaddress.ip_network(re.sub(r"[][]", "", entry), strict=False)
    except ValueError:
        domain = entry.lstrip("*.")
        return entry == "*" or (bool(domain) and f".{host}".endswith(f".{domain}"))


def environment_proxy(url: str) -> tuple[str, str] | None:
    """The variable that names the proxy for this address, and its value."""
    parts, proxies = urlsplit(url), getproxies_environment()
    port = parts.port or _PORTS.get(parts.scheme, 0)
    if any(_is_exempt(entry, parts.hostname or "", port) for entry in proxies.get("no", "").split(",")):
        return None
    return next(((f"{key.upper()}_PROXY", proxies[key]) for key in (parts.scheme, "all") if key in proxies), None)
