using Gluelet.Databases.Access;
using Npgsql;

namespace Gluelet.Databases.PostgreSql;

/// <summary>Gives Npgsql the settings of pgJDBC's URLs.</summary>
internal static class PostgreSqlSettings
{
    public static NpgsqlConnectionStringBuilder Of(Login login)
    {
        JdbcUrl url = login.Url;
        SslMode mode = TlsOf(url);
        return new()
        {
            Host = url.Hosts.Length > 0 ? url.Hosts : "localhost",
            Database = url.Database,
            Username = login.User,
            Password = login.Password,
            SslMode = login.EnforcesTls ? SslMode.VerifyFull : mode,
            RootCertificate = url.File("sslrootcert"),
            SslCertificate = url.File("sslcert"),
            SslKey = url.File("sslkey"),
            SslPassword = url.Find("sslpassword"),
            ChannelBinding = url.Choose<ChannelBinding?>(
                ["channelBinding"],
                ("disable", ChannelBinding.Disable),
                ("prefer", ChannelBinding.Prefer),
                ("require", ChannelBinding.Require)
            ) ?? ChannelBinding.Prefer,
            GssEncryptionMode = GssEncryptionMode.Disable,
            SearchPath = url.Find("currentSchema"),
            Options = url.Find("options"),
            ApplicationName = url.Find("ApplicationName") ?? "gluelet",
            Timeout = Math.Min(url.Number("connectTimeout") ?? 15, 1024),
            CommandTimeout = 0,
            TcpKeepAlive = true,
            ConnectionIdleLifetime = 30,
        };
    }

    private static SslMode TlsOf(JdbcUrl url)
    {
        bool? wantsTls = url.Flag("ssl");
        bool trustsAll = url.Choose(
            ["sslfactory"],
            ("org.postgresql.ssl.NonValidatingFactory", true),
            ("org.postgresql.ssl.LibPQFactory", false),
            ("org.postgresql.ssl.DefaultJavaSSLFactory", false)
        );
        SslMode? named = url.Choose<SslMode?>(
            ["sslmode"],
            ("disable", SslMode.Disable),
            ("allow", SslMode.Allow),
            ("prefer", SslMode.Prefer),
            ("require", SslMode.Require),
            ("verify-ca", SslMode.VerifyCA),
            ("verify-full", SslMode.VerifyFull)
        );
        return named
            ?? (
                wantsTls != true ? SslMode.Prefer
                : trustsAll ? SslMode.Require
                : SslMode.VerifyFull
            );
    }
}
