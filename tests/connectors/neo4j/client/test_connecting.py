import contextlib
import socket
import ssl
import threading

import pytest
import trustme

import qcgraph
from dev.server import free_port
from qcgraph.connectors.neo4j.client import connection
from tests.connectors.neo4j.relay import Relay
from tests.support import finish, invoke, invoke_json, launch

pytestmark = pytest.mark.xdist_group("neo4j")


def test_settings_come_from_an_env_file(db, tmp_path, monkeypatch):
    db.add([(1, 2)])
    monkeypatch.delenv("NEO4J_PASSWORD")
    lines = f"# Aura\r\nNEO4J_URI={db.uri}\r\nNEO4J_USER={db.server.user}\r\nNEO4J_PASSWORD='{db.server.password}'\r\n"
    (path := tmp_path / "aura.txt").write_bytes(lines.encode("utf-8-sig"))
    assert invoke_json("info", "neo4j:", "--env-file", path)["edges"] == 1
    missing = invoke("info", "neo4j:", "--env-file", path, "--database", "elsewhere")
    assert (missing.exit_code, "no database 'elsewhere'" in missing.stderr) == (3, True)


def test_a_wrong_password_exits_3_and_is_not_shown(db):
    done = finish(launch("info", db.uri, env={"NEO4J_PASSWORD": "hunter2-secret"}))
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (3, "", 1)
    assert "NEO4J_PASSWORD, which is set" in done.stderr
    assert "hunter2" not in done.stderr
    assert "NEO4J_PASSWORD is not set" in invoke("info", db.uri, env={"NEO4J_PASSWORD": ""}).stderr


def test_a_locked_user_is_told_so(db):
    db("CREATE USER locked IF NOT EXISTS SET PASSWORD 'right-password' CHANGE NOT REQUIRED")
    attempts = [invoke("info", db.uri, env={"NEO4J_USERNAME": "locked", "NEO4J_PASSWORD": "wrong"}) for _ in range(4)]
    db("DROP USER locked")
    assert [("locked the user" in done.stderr, done.exit_code) for done in attempts] == [(False, 3)] * 3 + [(True, 3)]


@pytest.mark.parametrize(
    ("address", "code", "message"),
    [
        ("bolt://127.0.0.1:{}", 3, "Cannot reach"),
        ("neo4j://127.0.0.1:{}", 3, "Cannot reach"),
        ("http://127.0.0.1:{}/browser", 2, "neo4j://127.0.0.1:7687"),
        ("bolt://neo4j:hunter2@127.0.0.1:{}", 2, "out of the address"),
        ("bolt://127.0.0.1:{}/movies", 2, "--database"),
        ("bolt://127.0.0.1:{}?policy=eu", 2, "neo4j://"),
        ("neo4j://127.0.0.1:{}?password=hunter2", 2, "out of the address"),
        ("neo4j://127.0.0.1:{}?hunter2", 2, "should look like"),
        ("neo4j:", 2, "NEO4J_URI"),
    ],
)
def test_a_bad_address_says_what_is_wrong(address, code, message):
    done = invoke("info", address.format(free_port()))
    assert (done.exit_code, message in done.stderr, "hunter2" in done.stderr) == (code, True, False)


def test_an_address_may_have_a_routing_context(db):
    db.add([(1, 2)])
    assert qcgraph.read(db.uri.replace("bolt", "neo4j") + "?policy=eu").edges == 1


def test_a_bearer_token_is_sent_in_place_of_the_password_and_is_not_shown(db):
    """Community Edition has no single sign-on, so it refuses any token."""
    with Relay(db.uri) as relay:
        done = invoke("info", f"bolt://{relay.address}", env={"NEO4J_BEARER_TOKEN": "hunter2.token"})
    assert (b"bearer" in relay.sent, b"hunter2.token" in relay.sent) == (True, True)
    assert db.server.password.encode() not in relay.sent
    assert (done.exit_code, "NEO4J_BEARER_TOKEN" in done.stderr, "hunter2" in done.output) == (3, True, False)


def test_an_expired_password_is_named(db):
    db("CREATE USER fresh IF NOT EXISTS SET PASSWORD 'first-password' CHANGE REQUIRED")
    done = invoke("info", db.uri, env={"NEO4J_USERNAME": "fresh", "NEO4J_PASSWORD": "first-password"})
    db("DROP USER fresh")
    assert (done.exit_code, "password of fresh has expired" in done.stderr) == (3, True)


def test_a_private_authority_is_trusted_only_through_its_file(db, tmp_path):
    db.add([(1, 2)])
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(ours := tmp_path / "ca.pem")
    trustme.CA().cert_pem.write_to_path(other := tmp_path / "other.pem")
    with Relay(db.uri, tls) as relay:
        address = f"bolt+s://{relay.address}"
        assert invoke_json("info", address, "--ca-file", ours)["edges"] == 1
        assert invoke("info", address, env={"NEO4J_CA_FILE": str(ours)}).exit_code == 0
        for arguments, code, message in [
            ([address], 3, "is not trusted"),
            ([f"neo4j+s://{relay.address}"], 3, "is not trusted"),
            ([address, "--ca-file", other], 3, "is not trusted"),
            ([address, "--ca-file", tmp_path / "none.pem"], 2, "No such file"),
            ([address, "--ca-file", __file__], 2, "PEM"),
            ([db.uri, "--ca-file", ours], 2, "bolt+s://"),
            ([db.uri.replace("bolt", "bolt+s")], 3, "no TLS"),
        ]:
            done = invoke("info", *arguments)
            assert (done.exit_code, message in done.stderr) == (code, True), done.stderr


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_server_that_never_answers_is_a_timeout(scheme, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = invoke("info", f"{scheme}://127.0.0.1:{silent.getsockname()[1]}")
    assert (done.exit_code, "did not answer in time" in done.stderr) == (3, True), done.stderr


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_an_old_server_is_told_from_one_that_cannot_be_reached(scheme):
    """The stand-in agrees on Bolt 4.4, and answers every message as that release answers a greeting or a ROUTE."""

    def text(value):
        return bytes([0xD0, len(value)]) + value.encode()

    def serve(client):
        servers = b"".join(
            b"\xa2" + text("role") + text(role) + text("addresses") + b"\x91" + text(address)
            for role in ("ROUTE", "READ", "WRITE")
        )
        table = b"\xa3" + text("ttl") + b"\x7f" + text("db") + text("neo4j") + text("servers") + b"\x93" + servers
        success = b"\xb1\x70\xa2" + text("server") + text("Neo4j/4.4.40") + text("rt") + table
        with client, contextlib.suppress(OSError):
            client.recv(20)
            client.sendall(bytes([0, 0, 4, 4]))
            while client.recv(1 << 16):
                client.sendall(len(success).to_bytes(2) + success + bytes(2))

    def accept():
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=serve, args=[old.accept()[0]], daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as old:
        address = f"127.0.0.1:{old.getsockname()[1]}"
        threading.Thread(target=accept, daemon=True).start()
        done = invoke("info", f"{scheme}://{address}")
    assert done.exit_code == 3
    assert "is Neo4j 4.4.40. qcgraph needs Neo4j 5.9 or later" in " ".join(done.stderr.split())
