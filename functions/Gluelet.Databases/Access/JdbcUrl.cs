using System.Text.RegularExpressions;

namespace Gluelet.Databases.Access;

/// <summary>
/// A URL may hold a password, so no message quotes one, and this is a class that prints only its name.
/// </summary>
internal sealed partial class JdbcUrl
{
    /// <summary>
    /// A setting with one of these in its name is not passed over: the connection might be less safe than meant.
    /// </summary>
    private static readonly string[] s_safetyWords =
    [
        "ssl",
        "tls",
        "cert",
        "trust",
        "keystore",
        "gss",
        "binding",
        "encrypt",
    ];

    private readonly Dictionary<string, string> _settings = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _asked = new(StringComparer.OrdinalIgnoreCase) { "user", "password" };
    private readonly string _baseFolder;

    /// <exception cref="FormatException">It is no JDBC URL.</exception>
    public JdbcUrl(string text, string baseFolder)
    {
        Match parts = Parts().Match(text);
        if (!parts.Success)
            throw new FormatException(
                "expected a URL such as jdbc:postgresql://HOST:PORT/DATABASE, "
                    + "jdbc:mysql://HOST:PORT/DATABASE or jdbc:sqlite:FILE. "
                    + "A password in it must be percent-encoded"
            );
        _baseFolder = baseFolder;
        Scheme = parts.Groups["scheme"].Value.ToLowerInvariant();
        Hosts = parts.Groups["hosts"].Value;
        Database = parts.Groups["hosts"].Success ? Decode(parts.Groups["database"].Value) : parts.Groups["file"].Value;
        foreach (string name in ((string[])["user", "password"]).Where(name => parts.Groups[name].Success))
            _settings[name] = Uri.UnescapeDataString(parts.Groups[name].Value);
        foreach (string setting in parts.Groups["settings"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
            _settings[setting.Split('=')[0]] = setting.Split('=', 2) is [_, string value] ? Decode(value) : "true";
    }

    public string Scheme { get; }

    /// <summary>With their ports, parted by commas. Empty for a file.</summary>
    public string Hosts { get; }

    /// <summary>Or the file.</summary>
    public string Database { get; }

    /// <summary>Without any setting.</summary>
    public string Label => Hosts.Length == 0 ? $"jdbc:{Scheme}:{Database}" : $"jdbc:{Scheme}://{Hosts}/{Database}";

    /// <summary>What no message may show.</summary>
    public IEnumerable<string> Passwords =>
        _settings
            .Where(setting => setting.Key.Contains("password", StringComparison.OrdinalIgnoreCase))
            .Select(setting => setting.Value);

    /// <summary>The first of these settings that it has.</summary>
    public string? Find(params string[] names)
    {
        _asked.UnionWith(names);
        return names.Select(name => _settings.GetValueOrDefault(name)).FirstOrDefault(value => value is not null);
    }

    public bool? Flag(params string[] names) =>
        Choose<bool?>(names, ("true", true), ("false", false), ("1", true), ("0", false));

    public T? Choose<T>(string[] names, params (string Word, T Value)[] choices)
    {
        if (Find(names) is not string given)
            return default;
        foreach ((string word, T value) in choices)
        {
            if (word.Equals(given, StringComparison.OrdinalIgnoreCase))
                return value;
        }

        throw new FormatException($"{names[0]} takes {Printable.Alternatives(choices.Select(choice => choice.Word))}");
    }

    public int? Number(string name) =>
        Find(name) is not string text ? null
        : int.TryParse(text, out int number) && number >= 0 ? number
        : throw new FormatException($"{name} takes a whole number");

    public string? File(string name) => Find(name) is string path ? Resolve(path) : null;

    public string Resolve(string path) =>
        Path.GetFullPath(path, Storage.StorePath.IsS3(_baseFolder) ? Environment.CurrentDirectory : _baseFolder);

    /// <summary>Call it once a dialect has taken what it knows. Returns how many settings have no effect.</summary>
    /// <exception cref="FormatException">One of them is about safety.</exception>
    public int RequireNoUnsafeRest()
    {
        string[] rest = [.. _settings.Keys.Where(name => !_asked.Contains(name))];
        foreach (string name in rest)
        {
            if (s_safetyWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase)))
                throw new FormatException(
                    $"the setting {Printable.Excerpt(name)} is not supported, "
                        + "and to ignore it might weaken the connection. "
                        + "See docs/databases.md for those of TLS"
                );
        }

        return rest.Length;
    }

    private static string Decode(string text) => Uri.UnescapeDataString(text.Replace('+', ' '));

    [GeneratedRegex(
        """
            ^jdbc:(?<scheme>\w+):
            ( // ((?<user>[^:@/?]*)(:(?<password>[^@/?]*))?@)?
                 (?<hosts>([\w.-]+|\[[\w:.]+\])(:\d{1,5})? (,([\w.-]+|\[[\w:.]+\])(:\d{1,5})?)*)
                 (/(?<database>[^?@;&=]*))?
              | (?<file>(?!//)[^?@]+) )
            (\?(?<settings>.*))?\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.Singleline
    )]
    private static partial Regex Parts();
}
