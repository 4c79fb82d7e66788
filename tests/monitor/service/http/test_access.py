"""A server with accounts, over TLS."""

import re
import sqlite3
import ssl
from contextlib import closing

import pytest
import trustme
from websockets.exceptions import ConnectionClosedError, InvalidStatus

from monitor.service.accounts.roles import Role
from monitor.service.accounts.store import Accounts
from monitor.service.accounts.throttle import TRIES_PER_NAME
from tests.support.server import messages, serving

PASSWORD = "long enough"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data, authority, trust = tmp_path_factory.mktemp("data"), trustme.CA(), ssl.create_default_context()
    authority.configure_trust(trust)
    # websockets' client would read TLS 1.3's tickets in one thread while it writes in another, and now and then hang.
    trust.maximum_version = ssl.TLSVersion.TLSv1_2
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(data / "server.pem")
    (data / "ward.toml").write_text('[[beds]]\nid = "a"\nsimulation.seed = 1')
    options = "--tls-cert", data / "server.pem", "--allow-host", "ward.example"
    with closing(Accounts(data)) as accounts:
        for role in Role:
            accounts.add(role, role, PASSWORD)
        with serving("serve", data / "ward.toml", *options, data=data, verify=trust) as server:
            server.accounts, server.trust, server.data = accounts, trust, data
            server.as_ = {role: {"Authorization": f"Bearer {accounts.issue_token(role)}"} for role in Role}
            yield server


def every_route(server):
    paths = server.http.get("/openapi.json", headers=server.as_["view"]).json()["paths"]
    routes = [(method.upper(), re.sub(r"{.*?}", "a", path)) for path in paths for method in paths[path]]
    assert len(routes) > 15
    return [("GET", "/openapi.json"), *(route for route in routes if route[1] != "/api/session")]


def statuses(server, routes, headers):
    return {server.http.request(*route, headers=headers).status_code for route in routes}


def test_no_route_answers_without_a_login(server):
    assert statuses(server, every_route(server), {}) == {401}
    assert statuses(server, every_route(server), {"Authorization": "Bearer guess"}) == {401}
    assert statuses(server, [("GET", "/"), ("GET", "/main.js")], {}) == {200}


def test_no_route_answers_to_too_low_a_role(server):
    routes = every_route(server)
    for_admins = [route for route in routes if route[1].startswith("/api/setup")]
    changing = [route for route in routes if route[0] != "GET"]
    assert statuses(server, changing + for_admins, server.as_["view"]) == {403}
    assert statuses(server, for_admins, server.as_["act"]) <= {403}
    assert not statuses(server, set(routes) - {*changing, *for_admins}, server.as_["view"]) & {401, 403, 500}


@pytest.mark.parametrize("foreign", [{"Origin": "https://other.example"}, {"Host": "other.example"}])
def test_no_route_answers_to_another_site(server, foreign):
    routes = [*every_route(server), ("POST", "/api/session"), ("GET", "/")]
    assert statuses(server, routes, server.as_["admin"] | foreign) == {403}


def test_an_allowed_name_is_answered(server):
    headers = server.as_["view"] | {"Host": "Ward.example", "Origin": "https://ward.example"}
    assert server.http.get("/api/beds", headers=headers).status_code == 200


def test_the_websocket_needs_a_login_and_closes_when_that_ends(server):
    with pytest.raises(InvalidStatus, match="403"), server.websocket(ssl=server.trust):
        pass
    token = server.accounts.issue_token("view")
    with server.websocket(ssl=server.trust, additional_headers={"Authorization": f"Bearer {token}"}) as socket:
        assert next(messages(socket)).items() >= {"user": "view", "role": "view"}.items()
        server.accounts.log_out(token)
        with pytest.raises(ConnectionClosedError, match="1008"):
            list(messages(socket))


def test_signing_in_sets_a_guarded_cookie_and_the_log_has_the_user(server):
    cookie = server.http.post("/api/session", json={"name": "ACT", "password": PASSWORD}).headers["set-cookie"]
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(cookie.split("; "))
    server.post("/api/beds/a/audio-pause")
    server.http.delete("/api/session")
    assert server.http.get("/api/beds", headers={"Cookie": cookie.partition(";")[0]}).status_code == 401
    with closing(sqlite3.connect(server.data / "perimon.sqlite")) as connection:
        assert connection.execute("SELECT user FROM log WHERE action = 'pause_audio'").fetchall() == [("act",)]


def test_after_too_many_wrong_passwords_even_the_right_one_has_to_wait(server):
    passwords = ["wrong"] * TRIES_PER_NAME + [PASSWORD]
    answers = [server.http.post("/api/session", json={"name": "admin", "password": each}) for each in passwords]
    assert [answer.status_code for answer in answers] == [401] * TRIES_PER_NAME + [429]


def test_what_is_too_large_is_refused(server):
    def status(route, **request):
        return server.http.post(f"/api/beds/a/{route}", headers=server.as_["act"], **request).status_code

    assert status("marks", content=b" " * 70_000) == 413
    assert status("marks", content=iter([b"{}"])) == 411
    assert status("marks?" + "x" * 5000) == 414
    assert status("marks", json={"text": "x" * 501}) == 422
    with server.websocket(ssl=server.trust, additional_headers=server.as_["view"]) as socket:
        socket.send(" " * 70_000)
        with pytest.raises(ConnectionClosedError):
            list(messages(socket))
