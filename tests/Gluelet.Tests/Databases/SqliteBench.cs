using System.Text.Json.Nodes;
using Gluelet.Tests.Sql;
using Microsoft.Data.Sqlite;

namespace Gluelet.Tests.Databases;

/// <summary>The table <c>orders</c> in the file shop.db. PostgreSQL and MariaDB are tried in tests/interop.</summary>
public abstract class SqliteBench : SqlBench
{
    private int _objects;

    /// <param name="options">More of its connection options.</param>
    /// <param name="members">More of the source's or target's own.</param>
    private protected static string Database(string options = "{}", string members = "{}")
    {
        var connection = JsonNode.Parse(options).AsObject();
        connection.TryAdd("url", "jdbc:sqlite:shop.db");
        connection.TryAdd("dbtable", connection.ContainsKey("query") ? null : "orders");
        var section = JsonNode.Parse(members).AsObject();
        (section["connection_type"], section["connection_options"], section["format"]) = ("sqlite", connection, null);
        return section.ToJsonString();
    }

    /// <summary>Each row with a bar between its cells.</summary>
    private protected List<string> Sql(string text)
    {
        using SqliteConnection connection = new($"Data Source={Folder.Path}shop.db;Pooling=False");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = text;
        using var reader = command.ExecuteReader();
        List<string> rows = [];
        while (reader.Read())
            rows.Add(string.Join('|', Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)));
        return rows;
    }

    private protected void Drop(params string[] objects)
    {
        foreach (string text in objects)
            Folder.Write($"in/{_objects++:000}", text);
    }
}
