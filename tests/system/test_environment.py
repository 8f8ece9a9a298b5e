import pytest
from django.core.exceptions import ImproperlyConfigured

from auditsite import environment


@pytest.mark.parametrize(
    ("value", "hosts"),
    [
        (" a.org ,B.org, ", ["a.org", "b.org"]),
        ("https://a.org:8443/ b.org:80", ["a.org", "b.org"]),
        ("::1,[::2]:80,192.0.2.1", ["[::1]", "[::2]", "192.0.2.1"]),
        ("*,.a.org,*.b.org", ["*", ".a.org", ".b.org"]),
        ("bücher.example", ["xn--bcher-kva.example"]),
        ("", ["127.0.0.1", "localhost", "[::1]"]),
    ],
)
def test_hosts_are_read_as_people_write_them(monkeypatch, value, hosts):
    monkeypatch.setenv("PUMPAUDIT_HOSTS", value)
    assert environment.allowed_hosts() == hosts


def test_a_proxy_is_addresses_or_networks(monkeypatch):
    monkeypatch.setenv("PUMPAUDIT_PROXY", "LocalHost, 192.0.2.0/24")
    assert [*map(str, environment.proxy_networks())] == ["127.0.0.1/32", "::1/128", "192.0.2.0/24"]


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("PUMPAUDIT_HOSTS", "a.org;b.org", environment.allowed_hosts),
        ("PUMPAUDIT_PROXY", "127.0.0.1:443", environment.proxy_networks),
        ("PUMPAUDIT_PROXY", "true", environment.proxy_networks),
        ("PUMPAUDIT_TIME_ZONE", "Oslo", environment.time_zone),
        ("PUMPAUDIT_LOG_LEVEL", "loud", environment.log_level),
        *(
            ("COUNT", value, lambda: environment.whole_number("COUNT", 5, least=1))
            for value in ("many", "0", "1.5", "inf", "nan")
        ),
    ],
)
def test_a_value_that_cannot_work_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=f"{name} has “{value}”"):
        read()
