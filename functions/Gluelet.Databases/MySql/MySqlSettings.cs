using Gluelet.Databases.Access;
using MySqlConnector;

namespace Gluelet.Databases.MySql;

/// <summary>Gives MySqlConnector the settings of the URLs of Connector/J, and of MariaDB's driver.</summary>
internal static class MySqlSettings
{
    private const uint UsualPort = 3306;

    public static MySqlConnectionStringBuilder Of(Login login)
    {
        JdbcUrl url = login.Url;
        Uri[] hosts =
        [
            .. url.Hosts.Split(',').Select(host => new Uri($"mysql://{(host.Length > 0 ? host : "localhost")}")),
        ];
        if (hosts.DistinctBy(host => host.Port).Count() > 1)
            throw new FormatException("all its hosts must have the same port");
        MySqlSslMode mode = TlsOf(url);
        return new()
        {
            Server = string.Join(',', hosts.Select(host => host.DnsSafeHost)),
            Port = hosts[0].Port < 0 ? UsualPort : (uint)hosts[0].Port,
            LoadBalance = MySqlLoadBalance.FailOver,
            Database = url.Database,
            UserID = login.User ?? "",
            Password = login.Password ?? "",
            SslMode = login.EnforcesTls ? MySqlSslMode.VerifyFull : mode,
            SslCa = url.File("serverSslCert") ?? url.File("sslCa") ?? "",
            SslCert = url.File("sslCert") ?? "",
            SslKey = url.File("sslKey") ?? "",
            TlsVersion = url.Find("tlsVersions", "enabledTLSProtocols", "enabledSslProtocolSuites") ?? "",
            AllowPublicKeyRetrieval = url.Flag("allowPublicKeyRetrieval") ?? false,
            TreatTinyAsBoolean = url.Flag("tinyInt1isBit") ?? true,
            ConnectionTimeout = (uint)(((url.Number("connectTimeout") ?? 15_000) + 999L) / 1000),
            DefaultCommandTimeout = 0,
            ConnectionIdleTimeout = 30,
            Keepalive = 60,
            GuidFormat = MySqlGuidFormat.None,
            AllowUserVariables = true,

            // The driver then sends the streams that a load names, and no file unless the server is verified.
            AllowLoadLocalInfile = true,
        };
    }

    private static MySqlSslMode TlsOf(JdbcUrl url)
    {
        bool? wantsTls = url.Flag("useSSL");
        bool requiresTls = url.Flag("requireSSL") == true;
        bool verifies = url.Flag("verifyServerCertificate") == true;
        bool trustsAll = url.Flag("trustServerCertificate") == true;
        MySqlSslMode? named = url.Choose<MySqlSslMode?>(
            ["sslMode"],
            ("DISABLED", MySqlSslMode.None),
            ("PREFERRED", MySqlSslMode.Preferred),
            ("REQUIRED", MySqlSslMode.Required),
            ("VERIFY_CA", MySqlSslMode.VerifyCA),
            ("VERIFY_IDENTITY", MySqlSslMode.VerifyFull),
            ("disable", MySqlSslMode.None),
            ("trust", MySqlSslMode.Required),
            ("verify-ca", MySqlSslMode.VerifyCA),
            ("verify-full", MySqlSslMode.VerifyFull)
        );
        return named
            ?? wantsTls switch
            {
                false => MySqlSslMode.None,
                true when url.Scheme is "mariadb" && !trustsAll => MySqlSslMode.VerifyFull,
                _ when verifies => MySqlSslMode.VerifyCA,
                _ => wantsTls is true || requiresTls ? MySqlSslMode.Required : MySqlSslMode.Preferred,
            };
    }
}
