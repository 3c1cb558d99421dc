namespace Gluelet.Databases.Access;

/// <summary>All that a driver needs to connect. It is a class, so that it prints no password.</summary>
internal sealed class Login(JdbcUrl url, string? user, string? password)
{
    public JdbcUrl Url => url;

    public string? User => user ?? url.Find("user");

    public string? Password => password ?? url.Find("password");

    /// <summary>Whether the server's certificate and name must be right, whatever the URL says.</summary>
    public bool EnforcesTls { get; init; }

    /// <summary>Whether a file that is missing is created.</summary>
    public bool MayCreate { get; init; }

    /// <summary>No driver is known to repeat a password, but a server may.</summary>
    public string WithoutPasswords(string message) =>
        url
            .Passwords.Append(Password ?? "")
            .Where(secret => secret.Length > 0)
            .Aggregate(message, (text, secret) => text.Replace(secret, "***"));
}
