using Gluelet.Columns;
using Gluelet.Databases.Access;
using Gluelet.Types;
using MySqlConnector;

namespace Gluelet.Databases.MySql;

/// <summary>Loads each batch by <c>LOAD DATA LOCAL</c>, from memory.</summary>
internal sealed class DataLoad(Session session, SqlTable table, IReadOnlyList<DatabaseColumn> columns) : IBulkLoad
{
    private readonly ValueText _text = new();
    private readonly ByteBuffer _lines = new();

    public void Write(Batch rows)
    {
        _lines.Clear();
        ValueText.WriteLines(rows, (_, values, row) => _text.Of(values, row), _lines);
        using MemoryStream lines = new(_lines.Array, 0, _lines.Length);
        MySqlBulkLoader loader = new((MySqlConnection)session.Connection)
        {
            Local = true,
            SourceStream = lines,
            TableName = table.ToString(),
            CharacterSet = "utf8mb4",
        };
        foreach ((int i, DatabaseColumn column) in columns.Index())
            AddColumn(loader, column, $"@value{i}", isHex: rows.Schema.Fields[i].Type.Kind is TypeKind.Binary);
        int loaded = 0;
        session.Guard(() => loaded = loader.Load());

        // Such a load only warns of a value that it has cut, and of a row that it has passed over.
        if (session.Query(_ => "SHOW WARNINGS LIMIT 1") is [[_, _, var warning]])
            throw new BadDataException($"the database refuses a row: {Printable.Escape(warning ?? "")}");
        if (loaded != rows.Length)
            throw new BadDataException($"the database took {loaded:N0} of {Printable.Count(rows.Length, "row")}");
    }

    private void AddColumn(MySqlBulkLoader loader, DatabaseColumn column, string variable, bool isHex)
    {
        string name = session.Dialect.Quote(column.Name);
        string? value =
            isHex ? $"UNHEX({variable})"
            : column.IsBits ? $"CAST({variable} AS UNSIGNED)"
            : null;
        loader.Columns.Add(value is null ? name : variable);
        if (value is not null)
            loader.Expressions.Add($"{name} = {value}");
    }
}
