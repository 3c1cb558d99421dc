using Gluelet.Databases.Access;
using Gluelet.Types;

namespace Gluelet.Databases.Reading;

/// <summary>A source's table or query, with the columns that it has now.</summary>
internal sealed class Relation
{
    private const string Alias = "gluelet_source";

    private readonly SourceOptions _options;

    public Relation(Session session, SourceOptions options)
    {
        (Dialect, _options) = (session.Dialect, options);
        Columns = Dialect.Describe(session, Select);
    }

    public Dialect Dialect { get; }

    public IReadOnlyList<DatabaseColumn> Columns { get; }

    /// <summary>The columns, with the types that the job wants for them.</summary>
    public StructType WantedSchema()
    {
        Dictionary<string, DataType> custom = [];
        foreach (Field field in _options.CustomSchema.Fields)
            custom[Find(field.Name, "customSchema").Name] = field.Type;
        return new([
            .. Columns.Select(column => new Field(
                column.Name,
                custom.GetValueOrDefault(column.Name) ?? Usual(column.Type)
            )),
        ]);

        DataType Usual(DataType type) =>
            type.Map(scalar: own => own.IsTimestamp && !_options.PrefersZoneless ? DataType.Timestamp : own);
    }

    /// <summary>
    /// A query that a <c>WHERE</c> clause may follow. The line break ends a comment in the job's own SQL.
    /// </summary>
    public string Select(string expressions) =>
        $"{_options.Preamble} SELECT {expressions} FROM "
        + $"{_options.Table?.In(Dialect).ToString() ?? $"({_options.Query}\n)"} AS {Alias}";

    public string Select(IEnumerable<DatabaseColumn> columns) =>
        Select(string.Join(", ", columns.Select(column => Dialect.Selection(column, NameOf(column)))));

    public string NameOf(DatabaseColumn column) => $"{Alias}.{Dialect.Quote(column.Name)}";

    /// <param name="option">The one that names it, for the message.</param>
    public DatabaseColumn Find(string name, string option) =>
        Columns.FirstOrDefault(column => column.Name == name)
        ?? Columns.FirstOrDefault(column => column.Name.Equals(name.Trim('"', '`'), StringComparison.OrdinalIgnoreCase))
        ?? throw new InvalidJobException(
            $"source.connection_options.{option}: there is no column '{Printable.Excerpt(name)}'."
                + Options.Suggestion.For(name, Columns.Select(column => Printable.Escape(column.Name)))
        );
}
