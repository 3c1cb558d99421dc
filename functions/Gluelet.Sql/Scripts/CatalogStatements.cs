using System.IO.Enumeration;
using Gluelet.Catalogs;
using Gluelet.Jobs.Definition;
using Gluelet.Jobs.Maintenance;
using Gluelet.Sql.Tokens;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Tables.Writing;

namespace Gluelet.Sql.Scripts;

/// <summary>Hive's statements about the catalog, which both dialects have. Every call blocks.</summary>
internal sealed class CatalogStatements(SqlSession session, TableViews views)
{
    public static TableName NameOf(IReadOnlyList<string> parts) =>
        parts switch
        {
            [string table] => new(DefaultDatabase.Name, table.ToLowerInvariant()),
            [string database, string table] => new(database.ToLowerInvariant(), table.ToLowerInvariant()),
            _ => throw new InvalidJobException(
                $"expected TABLE or DATABASE.TABLE, found '{Printable.Excerpt(string.Join('.', parts))}'"
            ),
        };

    /// <summary>What may follow <c>SHOW TABLES</c>: a database, and patterns such as <c>'raw_*|old'</c>.</summary>
    public static (string? Database, Func<string, bool> Matches) ParseListing(TokenCursor cursor)
    {
        string? database = cursor.TakeAny("IN", "FROM") is null ? null : cursor.TakeName().ToLowerInvariant();
        string patterns = cursor.Skip("LIKE") || !cursor.IsAtEnd ? cursor.TakeValue("a pattern") : "*";
        cursor.RequireEnd();
        return (database, name =>
            patterns.Split('|').Any(pattern => FileSystemName.MatchesSimpleExpression(pattern.Trim(), name))
        );
    }

    /// <param name="database">Null for all.</param>
    public IEnumerable<TableName> Tables(string? database) =>
        views
            .Catalogs.SelectMany(kind => In(kind).ListAsync(database).GetAwaiter().GetResult())
            .Select(table => table.Name)
            .Distinct();

    /// <summary>False, with nothing taken, for a statement of any other kind.</summary>
    public bool TryRun(TokenCursor cursor, out TextRows? result)
    {
        result = null;
        if (cursor.Skip("SHOW", "PARTITIONS"))
            result = Partitions(Whole(cursor));
        else if (cursor.Skip("MSCK", "REPAIR", "TABLE") || cursor.Skip("REPAIR", "TABLE"))
            Repair(Whole(cursor));
        else
            return TryAlter(cursor);
        return true;
    }

    public void Drop(TableName name, bool ifExists)
    {
        if (ifExists && views.Sources.TryFind(name, views.Catalogs) is null)
            return;
        (CatalogCommands commands, CatalogTable table) = Open(name);
        commands.DropAsync(table).GetAwaiter().GetResult();
    }

    private static TableName Whole(TokenCursor cursor)
    {
        TableName name = NameOf(cursor.TakeDottedName());
        cursor.RequireEnd();
        return name;
    }

    private static KeyValuePair<string, string> KeyValue(TokenCursor cursor)
    {
        string key = cursor.TakeName();
        cursor.Require("=");
        cursor.Skip("DATE");
        return new(key, cursor.TakeJoinedValue("the key's value"));
    }

    private CatalogCommands In(CatalogKind kind) => new(session.Environment, kind, session.Cancel);

    private (CatalogCommands Commands, CatalogTable Table) Open(TableName name)
    {
        (CatalogKind kind, CatalogTable table) = views.Sources.Find(name, views.Catalogs);
        views.Forget(name);
        return (In(kind), table);
    }

    private TextRows Partitions(TableName name)
    {
        (CatalogCommands commands, CatalogTable table) = Open(name);
        IEnumerable<string> folders = commands
            .PartitionsAsync(table)
            .GetAwaiter()
            .GetResult()
            .Select(partition =>
                string.Join(
                    '/',
                    table.KeySchema.Fields.Zip(partition.Values, (key, value) =>
                        $"{key.Name}={PartitionFolder.Escape(value)}"
                    )
                )
            );
        return new(["partition"], [.. folders.Select(folder => new[] { folder })]);
    }

    private void Repair(TableName name)
    {
        (CatalogCommands commands, CatalogTable table) = Open(name);
        RepairResult result = commands.RepairAsync(table).GetAwaiter().GetResult();
        session.Warnings.AddRange(
            result.Strays.Select(stray => $"{Printable.Escape(stray)} is no partition of {table}")
        );
    }

    /// <summary>DuckDB has an <c>ALTER TABLE</c> too, for what a script has created.</summary>
    private bool TryAlter(TokenCursor cursor)
    {
        if (!cursor.Skip("ALTER", "TABLE"))
            return false;
        List<string> parts = cursor.TakeDottedName();
        List<KeyValuePair<string, string>>? keys = cursor.Skip("PARTITION")
            ? cursor.InBrackets(() => cursor.List(() => KeyValue(cursor)))
            : null;
        if (keys is null && cursor.Skip("RECOVER", "PARTITIONS"))
        {
            cursor.RequireEnd();
            Repair(NameOf(parts));
            return true;
        }

        if (!cursor.Skip("SET", "LOCATION"))
        {
            cursor.Position = 0;
            return false;
        }

        string folder = FolderOf(cursor);
        (CatalogCommands commands, CatalogTable table) = Open(NameOf(parts));
        Task moving = keys is null
            ? commands.SetLocationAsync(table, folder, withPartitions: false)
            : commands.SetLocationAsync(table, keys, folder);
        moving.GetAwaiter().GetResult();
        return true;
    }

    private static string FolderOf(TokenCursor cursor)
    {
        string path = cursor.TakeValue("a path");
        cursor.RequireEnd();
        try
        {
            return TargetSection.ParseFolder(path, StorePath.WorkingFolder);
        }
        catch (FormatException wrong)
        {
            throw cursor.Wrong(wrong.Message);
        }
    }
}
