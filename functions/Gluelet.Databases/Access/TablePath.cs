using System.Text.RegularExpressions;

namespace Gluelet.Databases.Access;

/// <summary>A table as <c>dbtable</c> names it. Each part is spelt as in SQL: bare, or in quotes.</summary>
internal sealed partial record TablePath(string? Schema, string Name)
{
    /// <summary>Null for any other text, such as a query in brackets.</summary>
    public static TablePath? TryParse(string text) =>
        Parts().Match(text.Trim()).Groups["part"].Captures switch
        {
            [Capture name] => new(null, name.Value),
            [Capture schema, Capture name] => new(schema.Value, name.Value),
            _ => null,
        };

    /// <summary>The table that this spelling means in a database.</summary>
    public SqlTable In(Dialect dialect) =>
        new(dialect, Schema is null ? null : Meaning(Schema, dialect), Meaning(Name, dialect));

    public override string ToString() => Schema is null ? Name : $"{Schema}.{Name}";

    private static string Meaning(string part, Dialect dialect) =>
        part[0] is '"' or '`' ? part[1..^1].Replace($"{part[0]}{part[0]}", $"{part[0]}") : dialect.FoldBareName(part);

    [GeneratedRegex(
        """^(?<part>[\w$]+|"([^"]|"")+"|`([^`]|``)+`)(\.(?<part>[\w$]+|"([^"]|"")+"|`([^`]|``)+`))?\z""",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Parts();
}

/// <summary>A table by its true names. In a statement's text it stands quoted.</summary>
internal sealed record SqlTable(Dialect Dialect, string? Schema, string Name)
{
    public override string ToString() =>
        Schema is null ? Dialect.Quote(Name) : $"{Dialect.Quote(Schema)}.{Dialect.Quote(Name)}";
}
