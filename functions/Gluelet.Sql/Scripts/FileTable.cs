using System.Text.Json.Nodes;
using Gluelet.Jobs.Definition;
using Gluelet.Sql.Native;

namespace Gluelet.Sql.Scripts;

/// <summary>
/// Spark's <c>CREATE TABLE name (columns) USING format OPTIONS (...)</c>, which here names files until the script ends.
/// </summary>
internal sealed record FileTable(IReadOnlyList<string> Name, string Format, JsonObject Options)
{
    public bool Replaces { get; init; }

    public bool IfNotExists { get; init; }

    public string QuotedName => string.Join('.', Name.Select(SqlText.Name));

    /// <summary>Null for a statement of any other form.</summary>
    public static FileTable? Parse(IReadOnlyList<SqlToken> tokens) => new Parser(tokens).Parse();

    private sealed class Parser(IReadOnlyList<SqlToken> tokens)
    {
        private readonly JsonObject _options = new(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
        private int _at;

        public FileTable? Parse()
        {
            if (!Skip("CREATE"))
                return null;
            bool replaces = Skip("OR", "REPLACE");
            _ = Skip("TEMPORARY") || Skip("TEMP") || Skip("EXTERNAL");
            if (!Skip("TABLE") && !Skip("VIEW"))
                return null;
            bool ifNotExists = Skip("IF", "NOT", "EXISTS");
            List<string> name = [];
            while (_at < tokens.Count && (name.Count == 0 || Skip(".")))
                name.Add(Take("a name"));
            string? columns = TakeColumns();
            if (!Skip("USING"))
                return null;

            string format = Take("a format");
            while (Skip("."))
                format += "." + Take("a format");
            format = JobFormat.ShortNameOf(format).Split('.')[^1];
            if (columns is not null)
                _options["schema"] = columns;
            while (_at < tokens.Count)
            {
                if (Skip("OPTIONS", "("))
                    TakeOptions();
                else if (Skip("LOCATION"))
                    Add("path", Take("a path"));
                else
                    throw Expected("OPTIONS (path '...') or the end. To write a table, use a job");
            }

            return _options.ContainsKey("path") || DatabaseSection.IsDatabase(format)
                ? new(name, format, _options) { Replaces = replaces, IfNotExists = ifNotExists }
                : throw Expected("OPTIONS (path '...')");
        }

        private string? TakeColumns()
        {
            if (!Skip("("))
                return null;
            int start = _at;
            for (int depth = 1; depth > 0 && _at < tokens.Count; _at++)
                depth += tokens[_at].Text switch
                {
                    "(" => 1,
                    ")" => -1,
                    _ => 0,
                };
            return string.Concat(
                tokens.Take(start..(_at - 1)).Select(token => token.Before.Length > 0 ? " " + token.Text : token.Text)
            );
        }

        private void TakeOptions()
        {
            do
            {
                string key = Take("an option's name");
                Skip("=");
                string value = Take("the option's value");
                while (_at < tokens.Count && tokens[_at] is { Before: "", Text: not ("," or ")") })
                    value += Take("");
                Add(key, value);
            } while (Skip(","));
            if (!Skip(")"))
                throw Expected("a comma or )");
        }

        private void Add(string key, string value)
        {
            if (!_options.TryAdd(key, value))
                throw new InvalidJobException($"CREATE ... USING: the option {Printable.Excerpt(key)} is given twice");
        }

        private bool Skip(params string[] words)
        {
            if (_at + words.Length > tokens.Count || !words.Index().All(word => tokens[_at + word.Index].Is(word.Item)))
                return false;
            _at += words.Length;
            return true;
        }

        private string Take(string what) =>
            _at < tokens.Count && !tokens[_at].Is(",", ")") ? tokens[_at++].Value : throw Expected(what);

        private InvalidJobException Expected(string what) =>
            new(
                "CREATE ... USING: found "
                    + $"{(_at < tokens.Count ? $"'{Printable.Excerpt(tokens[_at].Text)}'" : "the end")}, "
                    + $"expected {what}"
            );
    }
}
