using System.Text.Json.Nodes;
using Gluelet.Commits;
using Gluelet.Databases.Access;
using Gluelet.Storage;
using Gluelet.Types;

namespace Gluelet.Databases.Writing;

/// <summary>Reads and changes a target's columns in one session. Every member blocks.</summary>
internal sealed class TableDefinition
{
    /// <summary>A table that has this comment and rows must have state too.</summary>
    private const string Mark = "Created by Gluelet";

    private readonly Session _session;
    private readonly TargetOptions _options;

    public TableDefinition(Session session, TableState state, TargetOptions options)
    {
        (_session, _options) = (session, options);
        Store = ((StateStore)state.Store).In(session);
        State = state with { Store = Store };
    }

    public StateStore Store { get; }

    /// <summary>As the session sees it.</summary>
    public TableState State { get; }

    public SqlTable Table => Store.Target;

    public bool Exists => Dialect.Exists(_session, Table);

    /// <summary>
    /// Whether the state is that of a table which is gone. The state is read first, as it is written last.
    /// </summary>
    public bool WasDropped => Read(KeysPath) is not null && !Exists;

    public bool IsOursAndHasRows =>
        Exists
        && Dialect.CommentOf(_session, Table).Contains(Mark)
        && _session.Any(_ => $"SELECT 1 FROM {Table} LIMIT 1");

    /// <summary>Whether a commit has filled <see cref="Successor"/>, which has yet to take the table's place.</summary>
    public bool AwaitsSwap => !Dialect.HasTransactionalDefinitions && Read(SwapPath) is not null;

    private Dialect Dialect => _session.Dialect;

    /// <summary>
    /// Has the source key of each column that Gluelet made. Every commit with rows sees that it is there.
    /// </summary>
    private string KeysPath => $"{State.Root}columns.json";

    private string SwapPath => $"{State.Root}swap.json";

    private SqlTable Successor => Beside("new");

    public DatabaseColumn[] ColumnsOf(SqlTable table)
    {
        DatabaseColumn[] columns = Dialect.Describe(_session, list => $"SELECT {list} FROM {table}");
        if (
            columns
                .GroupBy(column => column.Name, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twice
        )
            throw new InvalidJobException(
                $"the target has two columns named '{Printable.Excerpt(twice.Key)}', apart from their case"
            );
        return columns;
    }

    /// <summary>Null if there is no table. A column that has no type yet takes that of its first rows.</summary>
    public StructType? ReadSchema()
    {
        if (!Exists)
            return null;
        JsonNode? keys = Read(KeysPath)?.Content["keys"];
        return new([.. ColumnsOf(Table).Where(column => !column.Type.IsUntyped).Select(FieldOf)]);

        Field FieldOf(DatabaseColumn column)
        {
            string? key = keys.TextAt(column.Name);
            DataType type = column.Type.Map(scalar: own => own.IsTimestamp ? DataType.Timestamp : own);
            return new(column.Name, type, key == column.Name ? null : key)
            {
                IsDeclared = key is null,
                MaxLength = column.MaxLength,
            };
        }
    }

    /// <summary>Adds the columns that the table lacks, and returns them.</summary>
    public Field[] Grow(StructType rows)
    {
        HashSet<string> known = new(ColumnsOf(Table).Select(column => column.Name), StringComparer.OrdinalIgnoreCase);
        Field[] added = [.. rows.Fields.Where(field => !known.Contains(field.Name))];
        foreach (Field field in added)
            _session.Execute($"ALTER TABLE {Table} ADD COLUMN {Spell(field)}");
        return added;
    }

    /// <summary>
    /// Makes an empty table for these rows, in the old one's place. Where that could not be rolled back, it gets
    /// another name until after the commit.
    /// </summary>
    public SqlTable Replace(StructType rows)
    {
        SqlTable created = Dialect.HasTransactionalDefinitions ? Table : Successor;
        if (Dialect.Exists(_session, created))
            _session.Execute($"DROP TABLE {created}");
        Dialect.Create(_session, created, string.Join(", ", rows.Fields.Select(Spell)), _options.TableOptions, Mark);
        return created;
    }

    /// <summary>Call it within the transaction of the rows.</summary>
    /// <param name="filled">The table that got them.</param>
    public void Note(SqlTable filled, IReadOnlyList<Field> added, bool isNew)
    {
        StateFile? stored = Read(KeysPath);
        JsonObject keys = isNew ? [] : stored?.Content["keys"]?.DeepClone() as JsonObject ?? [];
        foreach (Field field in added)
            keys[field.Name] = field.Key;
        if (stored is null || added.Count > 0)
            Write(KeysPath, new() { ["keys"] = keys }, stored?.Version);
        if (filled != Table)
            Write(SwapPath, [], expectedVersion: null);
    }

    /// <summary>One statement renames both tables, so readers see either. Each step may be repeated.</summary>
    public void Swap()
    {
        SqlTable old = Beside("old");
        if (Dialect.Exists(_session, Successor))
            _session.Execute($"RENAME TABLE {(Exists ? $"{Table} TO {old}, " : "")}{Successor} TO {Table}");
        _session.Execute($"DROP TABLE IF EXISTS {old}");
        State.DeleteAsync([SwapPath]).GetAwaiter().GetResult();
    }

    private SqlTable Beside(string role) => Table with { Name = $"_gluelet_{role}_{StateFile.Digest(Table.Name)}" };

    private string Spell(Field field)
    {
        if (Dialect.Names.NameFor(field.Name) != field.Name)
            throw new BadDataException(
                $"the database cannot have a column named '{Printable.Excerpt(field.Name)}'. Rename the field"
            );
        string? named = _options.ColumnTypes.GetValueOrDefault(field.Name);
        bool isUsual = named is null || named.Equals("string", StringComparison.OrdinalIgnoreCase);
        return $"{Dialect.Quote(field.Name)} "
            + $"{(isUsual ? Dialect.TypeFor(named is null ? field.Type : DataType.String) : named)}";
    }

    private StateFile? Read(string path) => State.ReadAsync(path).GetAwaiter().GetResult();

    private void Write(string path, JsonObject content, string? expectedVersion) =>
        State.TryWriteAsync(path, content, expectedVersion).GetAwaiter().GetResult();
}
