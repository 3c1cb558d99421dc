using System.Text.Json;
using System.Text.Json.Nodes;
using Gluelet.Options;
using Gluelet.Tables;

namespace Gluelet.Databases.Access;

/// <summary>Where a database is, and who may use it: from the job, a Glue connection or Secrets Manager.</summary>
internal sealed class AccessOptions
{
    public static OptionGroup Declared { get; } =
        new OptionGroup()
            .Checking(group => group.Flag("useConnectionProperties"))
            .Checking(group => group.Text("driver"))
            .WithoutEffect(
                "customJdbcDriverS3Path",
                "customJdbcDriverClassName",
                "fetchsize",
                "batchsize",
                "bulkSize",
                "isolationLevel",
                "pushDownPredicate"
            );

    private static readonly Option<string?> s_url = Declared.Value<string?>("url", ReadUnseen, null);
    private static readonly Option<string?> s_user = Declared.Text("user").Or("username");
    private static readonly Option<string?> s_password = Declared.Value<string?>("password", ReadUnseen, null);
    private static readonly Option<string?> s_connectionName = Declared.NonEmptyText("connectionName");
    private static readonly Option<string?> s_secretId = Declared.NonEmptyText("secretId");
    private static readonly Option<long?> s_timeout = Declared.Number("queryTimeout", min: 0, max: 1_000_000);
    private static readonly Option<string?> s_initStatement = Declared.NonEmptyText("sessionInitStatement");

    private readonly OptionSet _options;
    private readonly IReadOnlyList<Dialect> _dialects;
    private readonly string _baseFolder;

    private AccessOptions(OptionSet options, IReadOnlyList<Dialect> dialects, string baseFolder) =>
        (_options, _dialects, _baseFolder) = (options, dialects, baseFolder);

    /// <summary>Names the database in messages and in a job's state.</summary>
    public string Label { get; private set; } = "";

    /// <summary>Null while only a Glue connection can tell.</summary>
    public Dialect? Dialect { get; private set; }

    /// <param name="type">The job's <c>connection_type</c>.</param>
    public static AccessOptions From(OptionSet options, string type, IReadOnlyList<Dialect> all, string baseFolder)
    {
        Dialect[] dialects = type is "jdbc" ? [.. all] : [.. all.Where(dialect => dialect.Schemes.Contains(type))];
        AccessOptions access = new(options, dialects, baseFolder);
        if (!options.Has(s_url))
        {
            access.Label = $"connection {options.Get(s_connectionName) ?? throw options.Missing(s_url)}";
            access.Dialect = dialects is [Dialect only] ? only : null;
            return access;
        }

        JdbcUrl url = options.Get(s_url, text => new JdbcUrl(text!, baseFolder));
        access.Label = url.Label;
        access.Dialect = options.Get(s_url, _ => access.DialectOf(url));

        // The names are not shown: a password that is not encoded may have been taken for some.
        if (options.Get(s_url, _ => access.Dialect.Check(url)) is > 0 and int unused)
            options.Warn(s_url, $"{unused} of its settings {(unused == 1 ? "has" : "have")} no effect in Gluelet");
        return access;
    }

    /// <summary>Asks for the secrets afresh, and makes no connection yet.</summary>
    public async Task<Database> ResolveAsync(ISecrets? secrets, bool mayCreate, CancellationToken cancel)
    {
        IReadOnlyDictionary<string, string> connection = _options.Get(s_connectionName) is string name
            ? await Required(secrets).GetConnectionAsync(name, cancel)
            : new Dictionary<string, string>();
        string? secretId = _options.Get(s_secretId) ?? connection.GetValueOrDefault("SECRET_ID");
        JsonObject? secret = secretId is null
            ? null
            : ParseSecret(secretId, await Required(secrets).GetSecretAsync(secretId, cancel));
        try
        {
            JdbcUrl url = new(
                _options.Get(s_url) ?? connection.GetValueOrDefault("JDBC_CONNECTION_URL", ""),
                _baseFolder
            );
            string? user = _options.Get(s_user)
                ?? secret.TextAt("username")
                ?? secret.TextAt("user")
                ?? connection.GetValueOrDefault("USERNAME");
            string? password = _options.Get(s_password)
                ?? secret.TextAt("password")
                ?? connection.GetValueOrDefault("PASSWORD");
            Login login = new(url, user, password)
            {
                EnforcesTls =
                    bool.TryParse(connection.GetValueOrDefault("JDBC_ENFORCE_SSL"), out bool enforces) && enforces,
                MayCreate = mayCreate,
            };
            Dialect dialect = DialectOf(url);
            dialect.Check(url);
            return new(dialect, login, Label)
            {
                TimeoutSeconds = (int)(_options.Get(s_timeout) ?? 0),
                InitStatement = _options.Get(s_initStatement),
            };
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException($"{Printable.Escape(Label)}: JDBC_CONNECTION_URL: {wrong.Message}");
        }
    }

    /// <summary>The usual message for a wrong value would show it.</summary>
    private static string ReadUnseen(JsonNode value) =>
        value is JsonValue ? value.ToString() : throw new FormatException("expected text");

    private static ISecrets Required(ISecrets? secrets) =>
        secrets
        ?? throw new InvalidJobException(
            "connectionName and secretId need the package Gluelet.Aws and a call to WithAws()"
        );

    private static JsonObject ParseSecret(string id, string text)
    {
        InvalidJobException wrong = new(
            $"the secret {Printable.Escape(id)} must be a JSON object with a username and a password"
        );
        try
        {
            // Glue's console spells them in capitals.
            JsonObject secret = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
            foreach ((string key, JsonNode? value) in JsonText.ParseObject(text))
                secret[key] = value?.ToString();
            return secret.TextAt("password") is null ? throw wrong : secret;
        }
        catch (JsonException)
        {
            throw wrong;
        }
    }

    private Dialect DialectOf(JdbcUrl url) =>
        _dialects.FirstOrDefault(dialect => dialect.Schemes.Contains(url.Scheme))
        ?? throw new FormatException(
            $"expected {Printable.Alternatives(_dialects.SelectMany(dialect => dialect.Schemes).Select(scheme => $"jdbc:{scheme}"))}, "
                + $"found jdbc:{Printable.Excerpt(url.Scheme)}"
        );
}
