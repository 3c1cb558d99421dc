"""PostgreSQL and MariaDB on loopback, with a certificate for `localhost`. Debian's packages bring them."""
import contextlib
import getpass
import glob
import shutil
import tempfile
import time
from pathlib import Path

from programs import PATIENCE_SECONDS, end_of, free_ports, output_of, running

PASSWORD = "s3cret;'&=x"


class Server:
    """`sql` goes by the server's own client, which prints each row as a line with tabs."""

    def __init__(self, url, client, folder):
        self.url = url
        self.client = client
        self.folder = folder
        self.certificate = folder / "server.crt"

    def sql(self, text):
        return [line.split("\t") for line in output_of([*self.client, text], self.folder).splitlines()]

    def options(self, settings=""):
        return {"url": self.url + settings, "user": "admin", "password": PASSWORD}


def program(name, package):
    found = shutil.which(name) or max(glob.glob(f"/usr/lib/postgresql/*/bin/{name}") + glob.glob(f"/usr/sbin/{name}"), default=None)
    if not found:
        raise RuntimeError(f"{name} is missing. Install the package {package}")
    return found


@contextlib.contextmanager
def home():
    with tempfile.TemporaryDirectory(prefix="gluelet-database-") as name:
        subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
        files = ["-keyout", "server.key", "-out", "server.crt"]
        output_of(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *files], name)
        yield Path(name)


def wait_for(server, process, log):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return server.sql("SELECT 1")
        except AssertionError:
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start. Its log ends:\n{end_of(log)}") from None
            time.sleep(0.2)


@contextlib.contextmanager
def start_postgresql():
    with home() as folder:
        # It refuses to run as root.
        user = "postgres" if getpass.getuser() == "root" else None
        for path in [folder, *folder.iterdir()] if user else []:
            shutil.chown(path, user)
        as_user = ["runuser", "-u", user, "--"] if user else []
        access = ["-U", "admin", "--auth-local=trust", "--auth-host=scram-sha-256"]
        output_of([*as_user, program("initdb", "postgresql"), *access, "-E", "UTF8", "--no-sync", "data"], folder)

        [port] = free_ports(1)
        settings = {"ssl": "on", "ssl_cert_file": folder / "server.crt", "ssl_key_file": folder / "server.key",
                    "fsync": "off", "TimeZone": "Asia/Seoul", "DateStyle": "German"}
        command = [program("postgres", "postgresql"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", folder]
        command += [f"--{name}={value}" for name, value in settings.items()]
        client = [program("psql", "postgresql"), "-h", folder, "-p", str(port), "-U", "admin", "postgres", "-AtqF\t", "-c"]
        server = Server(f"jdbc:postgresql://localhost:{port}/postgres", client, folder)
        with running(command, folder / "log", user=user) as process:
            wait_for(server, process, folder / "log")
            server.sql(f"ALTER USER admin PASSWORD $${PASSWORD}$$")
            yield server


@contextlib.contextmanager
def start_mariadb():
    with home() as folder:
        common = ["--no-defaults", f"--datadir={folder}/data", f"--user={getpass.getuser()}", "--skip-name-resolve"]
        output_of([program("mariadb-install-db", "mariadb-server"), *common], folder)

        [port] = free_ports(1)
        command = [program("mariadbd", "mariadb-server"), *common, "--bind-address=127.0.0.1", f"--port={port}"]
        command += [f"--socket={folder}/socket", f"--ssl-cert={folder}/server.crt", f"--ssl-key={folder}/server.key"]
        command += ["--default-time-zone=+09:00", "--innodb-flush-log-at-trx-commit=0"]
        client = ["mariadb", "--no-defaults", f"--socket={folder}/socket", "--default-character-set=utf8mb4", "-Nr", "test", "-e"]
        server = Server(f"jdbc:mysql://localhost:{port}/test", client, folder)
        with running(command, folder / "log") as process:
            wait_for(server, process, folder / "log")
            server.sql(f'GRANT ALL ON test.* TO admin@"127.0.0.1" IDENTIFIED BY "{PASSWORD}"')
            yield server
