"""Real nginx with TLS before the service, at sub-paths, and every page in real Chromium."""

import re
import ssl
import subprocess
from urllib.parse import urljoin

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser import chromium, press, watched_page
from tests.running import Running, example_plant
from tests.servers import Server, free_port, require
from wearwatch.service.web.pages import _PAGES

# `/bare/` tells the service nothing at all; `/told/` is the manual's; `/kept/` leaves the path on.
NGINX = """
daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr;
events {{}}
http {{
  access_log off;
  client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
  uwsgi_temp_path {folder}; scgi_temp_path {folder};
  server {{
    listen 127.0.0.1:{port} ssl;
    ssl_certificate {folder}/proxy.crt; ssl_certificate_key {folder}/proxy.key;
    location /plant/bare/ {{ proxy_pass {upstream}/; proxy_bind 127.0.0.2; }}
    location /kept/ {{ proxy_pass {upstream}; }}
    location /told/ {{
      proxy_pass {upstream}/;
      proxy_set_header Host $http_host;
      proxy_set_header X-Forwarded-Proto $scheme;
      proxy_set_header X-Forwarded-Prefix /told;
      client_max_body_size 0;
    }}
  }}
}}
"""
ADDRESSES = """[...document.querySelectorAll("[href], [src], form[action]")].map((each) =>
  new URL(["href", "src", "action"].map((name) => each.getAttribute(name)).find((v) => v !== null),
    location.href).href)"""


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """The proxy's address, a planner's token, and a client that trusts the proxy's certificate."""
    folder, port, nginx = tmp_path_factory.mktemp("proxy"), free_port(), require("nginx")
    argv = [require("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2"]
    argv += ["-subj", "/CN=proxy", "-addext", "subjectAltName=IP:127.0.0.1"]
    argv += ["-keyout", folder / "proxy.key", "-out", folder / "proxy.crt"]
    subprocess.run(argv, check=True, capture_output=True)
    service = Running(folder, example_plant("mixer-1"), arguments=["--base-path", "/kept/"])
    token = service.command("token", "create", "planning", "--role", "planner").stdout.strip()
    config = folder / "nginx.conf"
    config.write_text(NGINX.format(folder=folder, port=port, upstream=service.url))
    trust = ssl.create_default_context(cafile=folder / "proxy.crt")
    with (
        service,
        Server([nginx, "-e", "stderr", "-c", config], port, folder / "nginx.log"),
        httpx.Client(verify=trust, trust_env=False, timeout=120) as http,
    ):
        yield f"https://127.0.0.1:{port}", token, http


@pytest.mark.long
def test_every_page_keeps_to_the_sub_path_of_a_proxy_that_says_nothing(proxied):
    origin, token, _ = proxied
    url, options = f"{origin}/plant/bare", {"ignore_https_errors": True}
    with chromium() as browser, watched_page(browser, url, **options) as page:
        page.goto(f"{url}/assets/mixer-1/inspection?from=link")
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{url}/assets/mixer-1/inspection?from=link")
        (cookie,) = page.context.cookies()
        assert (cookie["path"], cookie["secure"]) == ("/plant/bare/", True)
        for path in (*_PAGES, "/docs"):
            assert page.goto(url + path.replace("{asset_id}", "mixer-1")).ok
            expect(page.locator("#page > :visible, #swagger .opblock").first).to_be_visible()
            page.wait_for_timeout(300)
            strays = [a for a in page.evaluate(ADDRESSES) if not a.startswith((f"{url}/", "data:"))]
            assert strays == [], path
        expect(page.locator(".servers")).to_contain_text("/plant/bare")
        page.goto(f"{url}/assets/mixer-1/replacement")
        page.get_by_role("link", name="Cancel").click()
        page.wait_for_url(re.compile(f"{url}/assets/mixer-1"))
        page.goto(f"{url}/imports")
        with page.expect_response("**/sign-out"):
            press(page, "Sign out")
        page.wait_for_url(f"{url}/sign-in")
        assert page.context.cookies() == []


@pytest.mark.parametrize("base", ["/plant/bare", "/told", "/kept"])
def test_redirects_and_files_stay_under_the_sub_path(proxied, base):
    origin, _, http = proxied
    for asked in ("", "/", "/plan/", "/assets/mixer-1/records"):
        answer = http.get(origin + base + asked, follow_redirects=True)
        assert (answer.status_code, answer.url.path) == (200, f"{base}/sign-in"), asked
    assert answer.url.params["next"] == "/assets/mixer-1/records"
    files = re.findall(r'(?:href|src)="(.*?)"', answer.text)
    assert len(files) > 5
    assert {http.get(urljoin(str(answer.url), file)).status_code for file in files} == {200}


def test_a_script_gets_a_secure_cookie_by_the_proxys_word(proxied):
    origin, token, http = proxied
    answer = http.post(f"{origin}/told/api/v1/sign-in", json={"token": token})
    assert {"Secure", "Path=/told/"} <= set(answer.headers["set-cookie"].split("; "))
    assert http.get(f"{origin}/told/api/v1/me").json()["name"] == "planning"
    http.cookies.clear()
