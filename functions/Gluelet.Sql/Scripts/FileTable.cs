using System.Text.Json.Nodes;
using Gluelet.Jobs.Definition;
using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Scripts;

/// <summary>Spark's <c>CREATE TABLE name (columns) USING format OPTIONS (...)</c>.</summary>
internal sealed record FileTable(IReadOnlyList<string> Name, FileRead Files)
{
    public bool Replaces { get; init; }

    public bool IfNotExists { get; init; }

    public bool IsTemporary { get; init; }

    /// <summary>Those of <c>PARTITIONED BY</c>.</summary>
    public IReadOnlyList<string> Keys { get; init; } = [];

    public string QuotedName => string.Join('.', Name.Select(SqlText.Name));

    /// <summary>Null for a statement of any other form.</summary>
    public static FileTable? Parse(IReadOnlyList<SqlToken> tokens)
    {
        TokenCursor cursor = new(tokens, "CREATE ... USING");
        if (!cursor.Skip("CREATE"))
            return null;
        bool replaces = cursor.Skip("OR", "REPLACE");
        bool isTemporary = cursor.TakeAny("TEMPORARY", "TEMP", "EXTERNAL") is "temporary" or "temp";
        if (cursor.TakeAny("TABLE", "VIEW") is null)
            return null;
        bool ifNotExists = cursor.Skip("IF", "NOT", "EXISTS");
        List<string> name = [];
        while (!cursor.IsAtEnd && (name.Count == 0 || cursor.Skip(".")))
            name.Add(cursor.TakeValue("a name"));
        string? columns = cursor.Next.Is("(") ? cursor.TakeEnclosed("(", ")")[1..^1] : null;
        if (!cursor.Skip("USING"))
            return null;

        string format = JobFormat.ShortNameOf(string.Join('.', cursor.TakeDottedName())).Split('.')[^1];
        FileRead files = new(format.ToLowerInvariant(), FileRead.NoOptions());
        if (columns is not null)
            files.Options["schema"] = columns;
        List<string> keys = TakeClauses(cursor, files.Options);
        return files.Options.ContainsKey("path") || files.IsDatabase
            ? new(name, files)
            {
                Replaces = replaces,
                IfNotExists = ifNotExists,
                IsTemporary = isTemporary,
                Keys = keys,
            }
            : throw cursor.Expected("OPTIONS (path '...')");
    }

    /// <returns>The partition keys.</returns>
    private static List<string> TakeClauses(TokenCursor cursor, JsonObject options)
    {
        List<string> keys = [];
        while (!cursor.IsAtEnd)
        {
            if (cursor.Skip("OPTIONS"))
                cursor.InBrackets(() => cursor.List(TakeOption));
            else if (cursor.Skip("LOCATION"))
                Add("path", cursor.TakeValue("a path"));
            else if (cursor.Skip("PARTITIONED", "BY"))
                keys = cursor.InBrackets(() => cursor.List(cursor.TakeName));
            else
                throw cursor.Expected("OPTIONS (path '...') or the end. To write a table, use a job or --output");
        }

        return keys;

        string TakeOption()
        {
            string key = cursor.TakeValue("an option's name");
            cursor.Skip("=");
            Add(key, cursor.TakeJoinedValue("the option's value"));
            return key;
        }

        void Add(string key, string value)
        {
            if (!options.TryAdd(key, value))
                throw cursor.Wrong($"the option {Printable.Excerpt(key)} is given twice");
        }
    }
}
