using Gluelet.Databases.Access;

namespace Gluelet.Databases.Reading;

/// <summary>
/// The order in which a bookmark follows rows. Several keys compare as a tuple. Their values stay as the database
/// spelt them, and only it compares them.
/// </summary>
internal sealed class KeyOrder(Relation rows, DatabaseColumn[] keys, bool descends)
{
    public string[] Names => [.. keys.Select(key => key.Name)];

    public bool Descends => descends;

    /// <summary>Null if the rows have no key that a bookmark could follow.</summary>
    public static KeyOrder? Find(Session session, SourceOptions options)
    {
        Relation rows = new(session, options);
        DatabaseColumn[] keys = [.. options.Keys.Select(name => rows.Find(name, "jobBookmarkKeys"))];
        if (keys.FirstOrDefault(key => !key.IsOrdered) is DatabaseColumn unordered)
            throw new InvalidJobException(
                "source.connection_options.jobBookmarkKeys: "
                    + $"'{Printable.Excerpt(unordered.Name)}' must hold only numbers, times or text"
            );

        // As in Glue, a primary key that counts serves by default.
        if (
            keys.Length == 0
            && options.Table is TablePath table
            && session.Dialect.PrimaryKeyOf(session, table.In(session.Dialect)) is [string primary]
            && rows.Find(primary, "dbtable") is { Type: { IsInteger: true } or Types.DecimalType { Scale: 0 } } counter
        )
            keys = [counter];
        return keys.Length == 0 ? null : new(rows, keys, options.Descends);
    }

    /// <summary>A row that has a null key is in no range.</summary>
    public bool HasNulls(Session session) => session.Any(_ => $"{rows.Select("1")} WHERE {AnyIsNull()} LIMIT 1");

    /// <summary>The keys of the last row. Null if none follows <paramref name="after"/>.</summary>
    public string[]? Last(Session session, string[]? after) => FindRow(session, after, isReversed: true, offset: 0);

    /// <summary>The keys of the row that is so many after. Null if there are fewer.</summary>
    public string[]? Ahead(Session session, string[]? after, int count) =>
        FindRow(session, after, isReversed: false, count - 1);

    /// <summary>Whether there are rows, and all of them come before these keys.</summary>
    public bool EndsBefore(Session session, string[] values) =>
        Last(session, after: null) is not null
        && !session.Any(bind =>
            $"{rows.Select("1")} WHERE {Compare(values, isAfter: true, orSame: true, bind)} LIMIT 1"
        );

    /// <param name="after">Null for the start, where the rows with a null key are.</param>
    /// <param name="upTo">Null if there is no row with a key.</param>
    public string Between(string[]? after, string[]? upTo, Func<object?, string> bind)
    {
        string end = upTo is null ? "1 = 0" : Compare(upTo, isAfter: false, orSame: true, bind);
        return after is null
            ? $"({end} OR {AnyIsNull()})"
            : $"{end} AND {Compare(after, isAfter: true, orSame: false, bind)}";
    }

    private string AnyIsNull() => $"({string.Join(" OR ", keys.Select(key => $"{rows.NameOf(key)} IS NULL"))})";

    private string[]? FindRow(Session session, string[]? after, bool isReversed, int offset)
    {
        string direction = descends == isReversed ? "ASC" : "DESC";
        string order = string.Join(", ", keys.Select(key => $"{rows.NameOf(key)} {direction}"));
        List<string?[]> found = session.Query(bind =>
            $"{rows.Select(keys)} WHERE NOT {AnyIsNull()} "
            + (after is null ? "" : $"AND {Compare(after, isAfter: true, orSame: false, bind)} ")
            + $"ORDER BY {order} LIMIT 1 OFFSET {offset}"
        );
        return found is [string?[] values] ? [.. values.Select(value => value!)] : null;
    }

    /// <summary>It is spelt out, since not every database uses an index for a comparison of tuples.</summary>
    private string Compare(string[] values, bool isAfter, bool orSame, Func<object?, string> bind, int first = 0)
    {
        string sign = isAfter == descends ? "<" : ">";
        string name = rows.NameOf(keys[first]);
        string Value() => rows.Dialect.BindValueOf(keys[first], values[first], bind);
        return first == keys.Length - 1
            ? $"{name} {sign}{(orSame ? "=" : "")} {Value()}"
            : $"({name} {sign}= {Value()} AND ({name} {sign} {Value()} OR "
                + $"{Compare(values, isAfter, orSame, bind, first + 1)}))";
    }
}
